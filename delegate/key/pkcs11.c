#include "delegate/key/pkcs11.h"

#include <gnutls/pkcs11.h>
#include <pthread.h>
#include <string.h>

#include "policy/uri.h"

enum {
    KEY_ID_SIZE = 16
};

/* GnuTLS has one PIN callback for the process when it generates or lists keys, so those calls take turns. */
static pthread_mutex_t pin_callback_lock = PTHREAD_MUTEX_INITIALIZER;

/* A refused PIN is never tried again, since a token locks after a few. */
static int give_pin(void *context, int attempt, const char *token_url, const char *label, unsigned int flags, char *pin,
                    size_t pin_size)
{
    const struct password_source *passwords = context;
    struct buffer answer = {.secret = true};
    struct error ignored;

    (void)token_url;
    bool ok = attempt == 0 && (flags & GNUTLS_PIN_WRONG) == 0 &&
              passwords->ask(passwords->context, PASSWORD_PIN, label, &answer, &ignored) && answer.size < pin_size;
    if (ok)
        memcpy(pin, buffer_text(&answer), answer.size + 1);
    buffer_free(&answer);
    return ok ? 0 : -1;
}

static void *pin_context(const struct password_source *passwords)
{
    return bytes_for_api((struct bytes){(const uint8_t *)passwords, sizeof *passwords});
}

/* Refuses a PIN in the URL without repeating it, and asks for the PIN now, while its error can still be told. */
static bool prepare(const char *url, const struct password_source *passwords, struct error *error)
{
    struct buffer pin = {.secret = true};

    if (strcasestr(url, "pin-value") != NULL || strcasestr(url, "pin-source") != NULL)
        return fail(error, REASON_KEY_ERROR,
                    "a PKCS#11 URL must not carry the PIN, which others could read; give it with --pin-file");
    if (!bytes_start_with(bytes_of(url), "pkcs11:"))
        return fail(error, REASON_KEY_ERROR, "%s: write \"pkcs11:\" in lower case", url);

    bool ok = passwords->ask(passwords->context, PASSWORD_PIN, url, &pin, error);
    buffer_free(&pin);
    return ok;
}

static bool check_token(int status, const char *url, struct error *error)
{
    if (status == GNUTLS_E_PKCS11_PIN_ERROR)
        return fail(error, REASON_KEY_ERROR, "%s: the token refused the PIN", url);
    if (status == GNUTLS_E_REQUESTED_DATA_NOT_AVAILABLE || status == GNUTLS_E_PKCS11_REQUESTED_OBJECT_NOT_AVAILBLE)
        return fail(error, REASON_KEY_ERROR, "%s: no such token or key is present; `p11tool --list-tokens` shows them",
                    url);
    return crypto_check_status(status, REASON_KEY_ERROR, url, error);
}

bool pkcs11_load(const char *url, const struct password_source *passwords, struct private_key *key, struct error *error)
{
    if (!prepare(url, passwords, error))
        return false;
    if (gnutls_privkey_init(&key->handle) < 0)
        return fail_memory(error);
    gnutls_privkey_set_pin_function(key->handle, give_pin, pin_context(passwords));
    return check_token(crypto_status(gnutls_privkey_import_url(key->handle, url, 0)), url, error) &&
           key_derive_public(key, error);
}

/* The value of one of the URL's path attributes (RFC 7512 section 2.3), still escaped; empty without it. */
static struct bytes find_attribute(const char *url, const char *name)
{
    struct bytes rest = bytes_skip(bytes_of(url), sizeof "pkcs11:" - 1);
    struct bytes path = bytes_split(&rest, '?');

    while (path.size > 0) {
        struct bytes value = bytes_split(&path, ';');
        if (bytes_is(bytes_split(&value, '='), name))
            return value;
    }
    return (struct bytes){0};
}

static bool read_attribute(const char *url, const char *name, struct buffer *value, struct error *error)
{
    return (uri_unescape(value, find_attribute(url, name)) ||
            fail(error, REASON_KEY_ERROR, "the key's URL has a broken %%-escape in \"%s\" (RFC 7512 section 2.3)",
                 name)) &&
           buffer_check(value, error);
}

static void lend_pin(const struct password_source *passwords)
{
    pthread_mutex_lock(&pin_callback_lock);
    gnutls_pkcs11_set_pin_function(give_pin, pin_context(passwords));
}

static void withdraw_pin(void)
{
    gnutls_pkcs11_set_pin_function(NULL, NULL);
    pthread_mutex_unlock(&pin_callback_lock);
}

bool pkcs11_has_key(const char *url, const struct password_source *passwords, bool *exists, struct error *error)
{
    gnutls_pkcs11_obj_t *objects = NULL;
    unsigned int count = 0;

    if (!prepare(url, passwords, error))
        return false;
    lend_pin(passwords);
    int status = crypto_status(gnutls_pkcs11_obj_list_import_url4(
        &objects, &count, url, GNUTLS_PKCS11_OBJ_FLAG_LOGIN | GNUTLS_PKCS11_OBJ_FLAG_PRIVKEY));
    withdraw_pin();
    for (unsigned int i = 0; status >= 0 && i < count; i++)
        gnutls_pkcs11_obj_deinit(objects[i]);
    gnutls_free(objects);
    *exists = count > 0;
    return check_token(status, url, error) &&
           (count <= 1 ||
            fail(error, REASON_KEY_ERROR, "%s matches %u keys; name one by adding \";object=LABEL\"", url, count));
}

/* The key gets the label and the id that the URL will look for. */
static bool generate(const char *url, struct key_choice choice, const struct password_source *passwords,
                     struct error *error)
{
    static const unsigned int flags =
        GNUTLS_PKCS11_OBJ_FLAG_LOGIN | GNUTLS_PKCS11_OBJ_FLAG_MARK_PRIVATE | GNUTLS_PKCS11_OBJ_FLAG_MARK_SENSITIVE;
    uint8_t random[KEY_ID_SIZE];
    struct buffer label = {0};
    struct buffer id = {0};
    bool ok = crypto_random(random, sizeof random, error) && read_attribute(url, "object", &label, error) &&
              read_attribute(url, "id", &id, error);

    if (ok) {
        gnutls_datum_t datum = datum_of(id.size > 0 ? buffer_bytes(&id) : (struct bytes){random, sizeof random});
        lend_pin(passwords);
        int status = crypto_status(gnutls_pkcs11_privkey_generate3(
            url, key_choice_algorithm(choice), key_choice_bits(choice), buffer_text(&label), &datum,
            GNUTLS_X509_FMT_DER, NULL, GNUTLS_KEY_DIGITAL_SIGNATURE, flags));
        withdraw_pin();
        ok = check_token(status, url, error);
    }
    buffer_free(&id);
    buffer_free(&label);
    return ok;
}

bool pkcs11_create(const char *url, struct key_choice choice, const struct password_source *passwords,
                   struct private_key *key, struct error *error)
{
    bool exists;

    if (!pkcs11_has_key(url, passwords, &exists, error))
        return false;
    if (exists)
        return fail(error, REASON_KEY_ERROR, "%s already exists, and a key is never overwritten", url);
    if (find_attribute(url, "object").size == 0)
        return fail(error, REASON_KEY_ERROR, "%s: name the new key by adding \";object=LABEL\"", url);
    if (find_attribute(url, "token").size == 0 && find_attribute(url, "serial").size == 0)
        return fail(error, REASON_KEY_ERROR, "%s: say which token gets the new key by adding \";token=LABEL\"", url);
    return generate(url, choice, passwords, error) && pkcs11_load(url, passwords, key, error);
}
