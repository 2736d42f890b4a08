#include "delegate/key/storage.h"

#include <gnutls/x509.h>
#include <string.h>

#include "delegate/key/pkcs11.h"
#include "tnlist/base/der.h"
#include "tnlist/base/limits.h"
#include "tnlist/base/pem.h"

bool key_location_is_token(const char *location)
{
    return bytes_start_with_any_case(bytes_of(location), "pkcs11:");
}

/* A clear key opens with its version; encrypted PKCS#8 with an algorithm, and then an OCTET STRING. */
static bool classify(struct bytes der, bool *is_encrypted, struct error *error)
{
    struct bytes fields;
    struct bytes algorithm;

    if (!der_unwrap(der, DER_SEQUENCE, &fields))
        return fail(error, REASON_KEY_ERROR, "it holds more than one key or object; keep one key in a file");
    *is_encrypted = der_read(&fields, DER_SEQUENCE, &algorithm);
    return der_next_is(fields, *is_encrypted ? DER_OCTET_STRING : DER_INTEGER) ||
           fail(error, REASON_KEY_ERROR, "it is DER, but not a private key");
}

/* OpenSSL's older encryption, which has no DER form: SEC1 or PKCS#1 behind Proc-Type and DEK-Info lines. */
static bool is_legacy_encrypted(struct bytes content)
{
    return bytes_contain(content, "Proc-Type: 4,ENCRYPTED");
}

static bool import(struct bytes encoding, gnutls_x509_crt_fmt_t format, const char *password, struct private_key *key,
                   struct error *error)
{
    gnutls_datum_t datum = datum_of(encoding);

    if (gnutls_privkey_init(&key->handle) < 0)
        return fail_memory(error);

    int status = crypto_status(gnutls_privkey_import_x509_raw(key->handle, &datum, format, password,
                                                              password == NULL ? GNUTLS_PKCS_PLAIN : 0));
    if (status < 0 && password != NULL && status != GNUTLS_E_UNKNOWN_CIPHER_TYPE && status != GNUTLS_E_MEMORY_ERROR)
        return fail(error, REASON_KEY_ERROR, "the password is wrong, or the key is damaged");
    return crypto_check_status(status, REASON_KEY_ERROR, "it is not a usable PKCS#8, SEC1 or PKCS#1 key", error) &&
           key_derive_public(key, error);
}

static bool parse(struct bytes content, const char *path, const struct password_source *passwords,
                  struct private_key *key, struct error *error)
{
    struct buffer der = {.secret = true};
    struct buffer password = {.secret = true};
    bool is_legacy = is_legacy_encrypted(content);
    bool is_encrypted = is_legacy;
    bool ok = (is_legacy || (pem_extract(content, "PRIVATE KEY", &der, error) &&
                             classify(buffer_bytes(&der), &is_encrypted, error))) &&
              (!is_encrypted || passwords->ask(passwords->context, PASSWORD_TO_OPEN, path, &password, error)) &&
              import(is_legacy ? content : buffer_bytes(&der), is_legacy ? GNUTLS_X509_FMT_PEM : GNUTLS_X509_FMT_DER,
                     is_encrypted ? buffer_text(&password) : NULL, key, error);

    buffer_free(&password);
    buffer_free(&der);
    return ok;
}

bool key_load(const char *location, const struct password_source *passwords, struct private_key *key,
              struct error *error)
{
    if (key_location_is_token(location))
        return pkcs11_load(location, passwords, key, error);

    struct buffer content = {.secret = true};
    bool ok = file_read(location, LIMIT_SMALL_FILE_SIZE, &content, error) &&
              (parse(buffer_bytes(&content), location, passwords, key, error) ||
               fail_as(error, REASON_KEY_ERROR, "%s", file_display_name(location)));
    buffer_free(&content);
    return ok;
}

static bool export_pem(const struct private_key *key, const char *password, struct buffer *pem, struct error *error)
{
    gnutls_x509_privkey_t copy;
    gnutls_datum_t text = {0};

    if (!crypto_check(gnutls_privkey_export_x509(key->handle, &copy), REASON_KEY_ERROR, "writing the key", error))
        return false;

    bool is_clear = *password == '\0';
    int status = crypto_status(
        gnutls_x509_privkey_export2_pkcs8(copy, GNUTLS_X509_FMT_PEM, is_clear ? NULL : password,
                                          is_clear ? GNUTLS_PKCS_PLAIN : GNUTLS_PKCS_PBES2_AES_256, &text));
    if (status >= 0) {
        buffer_append(pem, datum_bytes(text));
        explicit_bzero(text.data, text.size);
        gnutls_free(text.data);
    }
    gnutls_x509_privkey_deinit(copy);
    return crypto_check_status(status, REASON_KEY_ERROR, "writing the key", error) && buffer_check(pem, error);
}

bool key_save(const struct private_key *key, const char *path, enum file_kind kind,
              const struct password_source *passwords, struct error *error)
{
    struct buffer password = {.secret = true};
    struct buffer pem = {.secret = true};
    bool ok = passwords->ask(passwords->context, PASSWORD_TO_PROTECT, path, &password, error) &&
              export_pem(key, buffer_text(&password), &pem, error) && file_write(path, buffer_bytes(&pem), kind, error);

    buffer_free(&pem);
    buffer_free(&password);
    return ok;
}

bool key_create(const char *location, struct key_choice choice, const struct password_source *passwords,
                struct private_key *key, struct error *error)
{
    if (key_location_is_token(location))
        return pkcs11_create(location, choice, passwords, key, error);
    return key_generate(choice, key, error) && key_save(key, location, FILE_SECRET, passwords, error);
}

bool key_load_or_create(const char *location, struct key_choice choice, const struct password_source *passwords,
                        struct private_key *key, bool *created, struct error *error)
{
    bool exists = file_exists(location);

    if (key_location_is_token(location) && !pkcs11_has_key(location, passwords, &exists, error))
        return false;
    *created = !exists;
    return exists ? key_load(location, passwords, key, error) : key_create(location, choice, passwords, key, error);
}
