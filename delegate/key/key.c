#include "delegate/key/key.h"

#include "policy/x509/oid.h"
#include "tnlist/base/der.h"

static const struct {
    const char *name;
    const char *hyphenated;
    struct key_choice choice;
} choices[] = {
    {"p256", "p-256", {KEY_P256, 0}},         {"p384", "p-384", {KEY_P384, 0}},
    {"rsa", "rsa", {KEY_RSA, 3072}},          {"rsa2048", "rsa-2048", {KEY_RSA, 2048}},
    {"rsa3072", "rsa-3072", {KEY_RSA, 3072}}, {"rsa4096", "rsa-4096", {KEY_RSA, 4096}},
};

bool key_choice_parse(const char *text, struct key_choice *choice, struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(choices); i++) {
        if (bytes_is_any_case(bytes_of(text), choices[i].name) ||
            bytes_is_any_case(bytes_of(text), choices[i].hyphenated)) {
            *choice = choices[i].choice;
            return true;
        }
    }
    return fail(error, REASON_USAGE, "\"%s\" is not a key type; choose p256, p384, rsa2048, rsa3072 or rsa4096", text);
}

gnutls_pk_algorithm_t key_choice_algorithm(struct key_choice choice)
{
    return choice.type == KEY_RSA ? GNUTLS_PK_RSA : GNUTLS_PK_ECDSA;
}

unsigned int key_choice_bits(struct key_choice choice)
{
    if (choice.type == KEY_RSA)
        return choice.rsa_bits;
    return GNUTLS_CURVE_TO_BITS(choice.type == KEY_P384 ? GNUTLS_ECC_CURVE_SECP384R1 : GNUTLS_ECC_CURVE_SECP256R1);
}

bool key_generate(struct key_choice choice, struct private_key *key, struct error *error)
{
    return crypto_check(gnutls_privkey_init(&key->handle), REASON_KEY_ERROR, "making a key", error) &&
           crypto_check(gnutls_privkey_generate(key->handle, key_choice_algorithm(choice), key_choice_bits(choice), 0),
                        REASON_KEY_ERROR, "making a key", error) &&
           key_derive_public(key, error);
}

bool key_derive_public(struct private_key *key, struct error *error)
{
    static const char what[] = "reading the key's public half";
    gnutls_pubkey_t handle;
    gnutls_datum_t der = {0};

    if (gnutls_pubkey_init(&handle) < 0)
        return fail_memory(error);

    bool ok = crypto_check(gnutls_pubkey_import_privkey(handle, key->handle, 0, 0), REASON_KEY_ERROR, what, error) &&
              crypto_check(gnutls_pubkey_export2(handle, GNUTLS_X509_FMT_DER, &der), REASON_KEY_ERROR, what, error);
    buffer_append(&key->public_der, datum_bytes(der));
    gnutls_free(der.data);
    gnutls_pubkey_deinit(handle);

    /* When an allocation fails in libtasn1, the export can succeed and be malformed. */
    struct bytes encoding = buffer_bytes(&key->public_der);
    return ok && buffer_check(&key->public_der, error) &&
           (public_key_read(&encoding, &key->public_key) || fail_memory(error));
}

bool key_matches(const struct private_key *key, const struct public_key *public_key)
{
    return key->public_key.type == public_key->type && bytes_equal(key->public_key.bits, public_key->bits);
}

bool key_sign(const struct private_key *key, struct bytes content, struct buffer *signature, struct error *error)
{
    bool reproducible = key->public_key.type != KEY_RSA &&
                        gnutls_privkey_get_type(key->handle) == GNUTLS_PRIVKEY_X509 && !gnutls_fips140_mode_enabled();
    gnutls_datum_t input = datum_of(content);
    gnutls_datum_t output = {0};
    bool ok =
        crypto_check(gnutls_privkey_sign_data2(key->handle, signature_algorithm_for(&key->public_key),
                                               reproducible ? GNUTLS_PRIVKEY_FLAG_REPRODUCIBLE : 0, &input, &output),
                     REASON_KEY_ERROR, "signing", error);

    buffer_append(signature, datum_bytes(output));
    gnutls_free(output.data);
    return ok && buffer_check(signature, error);
}

bool key_sign_object(const struct private_key *key, struct bytes content, struct buffer *der, struct error *error)
{
    return key_sign_object_as(key, signature_algorithm_for(&key->public_key), content, der, error);
}

bool key_sign_object_as(const struct private_key *key, gnutls_sign_algorithm_t algorithm, struct bytes content,
                        struct buffer *der, struct error *error)
{
    struct buffer signature = {0};
    bool ok = key_sign(key, content, &signature, error);

    if (ok) {
        size_t object = der_open(der, DER_SEQUENCE);
        buffer_append(der, content);
        signature_algorithm_write(der, algorithm);
        der_write_whole_bits(der, buffer_bytes(&signature));
        der_close(der, object);
    }
    buffer_free(&signature);
    return ok && buffer_check(der, error);
}

bool key_write_request(const struct private_key *key, struct bytes subject, struct bytes extensions, struct buffer *der,
                       struct error *error)
{
    struct buffer content = {0};
    size_t fields = der_open(&content, DER_SEQUENCE);

    der_write_unsigned(&content, DER_INTEGER, 0);
    buffer_append(&content, subject);
    buffer_append(&content, key->public_key.der);

    size_t attributes = der_open(&content, DER_CONSTRUCTED(0));
    if (extensions.size > 0) {
        size_t attribute = der_open(&content, DER_SEQUENCE);
        der_write_oid(&content, OID_EXTENSION_REQUEST);
        der_write(&content, DER_SET, extensions);
        der_close(&content, attribute);
    }
    der_close(&content, attributes);
    der_close(&content, fields);

    bool ok = buffer_check(&content, error) && key_sign_object(key, buffer_bytes(&content), der, error);
    buffer_free(&content);
    return ok;
}

void key_free(struct private_key *key)
{
    if (key->handle != NULL)
        gnutls_privkey_deinit(key->handle);
    buffer_free(&key->public_der);
    *key = (struct private_key){0};
}
