#include "policy/x509/public_key.h"

#include <stdio.h>
#include <string.h>

#include "policy/x509/oid.h"
#include "tnlist/base/der.h"
#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"
#include "tnlist/base/pem.h"

#define UNCOMPRESSED_POINT "\x04"

static const struct {
    const char *oid;
    const char *name;
    gnutls_ecc_curve_t curve;
} curves[] = {
    [KEY_P256] = {OID_CURVE_P256, "P-256", GNUTLS_ECC_CURVE_SECP256R1},
    [KEY_P384] = {OID_CURVE_P384, "P-384", GNUTLS_ECC_CURVE_SECP384R1},
    [KEY_P521] = {OID_CURVE_P521, "P-521", GNUTLS_ECC_CURVE_SECP521R1},
};

static enum key_type curve_of(struct bytes parameters)
{
    char oid[OID_TEXT_SIZE];

    if (der_read_oid(&parameters, oid) && parameters.size == 0)
        for (enum key_type type = KEY_P256; type <= KEY_P521; type++)
            if (strcmp(oid, curves[type].oid) == 0)
                return type;
    return KEY_OTHER;
}

static size_t modulus_bits(struct bytes key)
{
    struct bytes fields;
    struct bytes modulus;

    if (!der_unwrap(key, DER_SEQUENCE, &fields) || !der_read(&fields, DER_INTEGER, &modulus))
        return 0;

    size_t bits = 8 * modulus.size;
    for (size_t bit = 0; bits > 0 && (modulus.data[bit / 8] & 0x80 >> bit % 8) == 0; bit++)
        bits--;
    return bits;
}

bool public_key_read(struct bytes *input, struct public_key *key)
{
    struct bytes fields;
    struct bytes algorithm;
    char oid[OID_TEXT_SIZE];

    *key = (struct public_key){0};
    if (!der_read_encoding(input, DER_SEQUENCE, &key->der) || !der_unwrap(key->der, DER_SEQUENCE, &fields) ||
        !der_read(&fields, DER_SEQUENCE, &algorithm) || !der_read_oid(&algorithm, oid) ||
        !der_read_whole_bits(&fields, &key->bits) || fields.size > 0)
        return false;
    if (strcmp(oid, OID_EC_PUBLIC_KEY) == 0) {
        key->type = curve_of(algorithm);
    } else if (strcmp(oid, OID_RSA_ENCRYPTION) == 0) {
        key->type = KEY_RSA;
        key->rsa_bits = modulus_bits(key->bits);
    }
    return true;
}

static bool read_only_key(struct bytes der, struct public_key *key, struct error *error)
{
    return (public_key_read(&der, key) && der.size == 0) ||
           fail(error, REASON_INPUT_INVALID, "it is not one SubjectPublicKeyInfo");
}

bool public_key_load(const char *path, struct buffer *der, struct public_key *key, struct error *error)
{
    struct buffer content = {.secret = true}; /* the file may hold the private key, too */
    bool ok = file_read(path, LIMIT_SMALL_FILE_SIZE, &content, error) &&
              ((pem_extract(buffer_bytes(&content), "PUBLIC KEY", der, error) &&
                read_only_key(buffer_bytes(der), key, error)) ||
               fail_in(error, "%s", file_display_name(path)));

    buffer_free(&content);
    return ok;
}

bool public_key_is_strong(const struct public_key *key)
{
    if (key->type == KEY_RSA)
        return key->rsa_bits >= RSA_MINIMUM_BITS && key->rsa_bits <= RSA_MAXIMUM_BITS;
    return key->type != KEY_OTHER;
}

const char *public_key_describe(const struct public_key *key, char out[KEY_TEXT_SIZE])
{
    if (key->type == KEY_RSA)
        snprintf(out, KEY_TEXT_SIZE, "RSA-%zu", key->rsa_bits);
    else
        snprintf(out, KEY_TEXT_SIZE, "%s",
                 key->type == KEY_OTHER ? "neither RSA nor a NIST curve" : curves[key->type].name);
    return out;
}

bool public_key_identifier(const struct public_key *key, uint8_t out[KEY_IDENTIFIER_SIZE], struct error *error)
{
    return crypto_digest(GNUTLS_DIG_SHA1, key->bits, out, error);
}

/* A point goes in as its coordinates: that is quicker, and libtasn1 does not survive a failed allocation. */
static int import(const struct public_key *key, gnutls_pubkey_t handle)
{
    gnutls_datum_t der = datum_of(key->der);
    size_t half = key->bits.size / 2;

    if (key->type < KEY_P256 || key->type > KEY_P521 || !bytes_start_with(key->bits, UNCOMPRESSED_POINT) ||
        key->bits.size != 1 + 2 * (size_t)gnutls_ecc_curve_get_size(curves[key->type].curve))
        return gnutls_pubkey_import(handle, &der, GNUTLS_X509_FMT_DER);

    gnutls_datum_t x = datum_of(bytes_take(bytes_skip(key->bits, 1), half));
    gnutls_datum_t y = datum_of(bytes_skip(key->bits, 1 + half));
    return gnutls_pubkey_import_ecc_raw(handle, curves[key->type].curve, &x, &y);
}

bool public_key_import(const struct public_key *key, gnutls_pubkey_t *handle, struct error *error)
{
    if (gnutls_pubkey_init(handle) < 0)
        return fail_memory(error);
    if (crypto_check(import(key, *handle), REASON_INPUT_INVALID, "the public key cannot be used", error))
        return true;
    gnutls_pubkey_deinit(*handle);
    *handle = NULL;
    return false;
}

bool public_key_check(const struct public_key *key, struct error *error)
{
    gnutls_pubkey_t handle;

    if (!public_key_import(key, &handle, error))
        return false;

    int status = crypto_status(gnutls_pubkey_verify_params(handle));
    gnutls_pubkey_deinit(handle);
    return crypto_check_status(status, REASON_INPUT_INVALID, "the public key is not a valid one", error);
}
