#include "delegate/acme/jwk.h"

#include <stdio.h>
#include <string.h>

#include "delegate/acme/message.h"
#include "policy/json/value.h"
#include "policy/json/write.h"
#include "tnlist/base/der.h"
#include "tnlist/base/encoding.h"

#define FINGERPRINT_PREFIX "SHA256 "

enum {
    COORDINATE_SIZE = 32,
    LEAST_EXPONENT = 65537,
};

static bool write_curve_point(struct bytes point, struct buffer *json, struct error *error)
{
    if (point.size != 1 + 2 * COORDINATE_SIZE)
        return fail(error, REASON_KEY_UNFIT, "the key's point is not uncompressed (RFC 5480 section 2.2)");
    json_write_text(json, "crv", "P-256");
    json_write_text(json, "kty", "EC");
    json_write_base64(json, "x", bytes_take(bytes_skip(point, 1), COORDINATE_SIZE), BASE64_URL);
    json_write_base64(json, "y", bytes_skip(point, 1 + COORDINATE_SIZE), BASE64_URL);
    return true;
}

static struct bytes without_sign(struct bytes integer)
{
    return bytes_skip(integer, integer.size > 0 && integer.data[0] == 0);
}

static bool write_rsa_key(struct bytes bits, struct buffer *json, struct error *error)
{
    struct bytes fields;
    struct bytes modulus;
    struct bytes exponent;
    uint64_t value = 0;

    bool ok = der_unwrap(bits, DER_SEQUENCE, &fields) && der_read(&fields, DER_INTEGER, &modulus);
    if (ok) {
        struct bytes again = fields;
        ok = der_read(&fields, DER_INTEGER, &exponent) && der_read_unsigned(&again, DER_INTEGER, &value);
    }
    if (!ok || value < LEAST_EXPONENT || value % 2 == 0)
        return fail(error, REASON_KEY_UNFIT, "the RSA exponent is not an odd number from %d to 64 bits",
                    LEAST_EXPONENT);
    json_write_base64(json, "e", without_sign(exponent), BASE64_URL);
    json_write_text(json, "kty", "RSA");
    json_write_base64(json, "n", without_sign(modulus), BASE64_URL);
    return true;
}

static bool write_canonical(struct jwk *jwk, struct error *error)
{
    const struct public_key *key = &jwk->key;
    char type[KEY_TEXT_SIZE];

    if (key->type != KEY_P256 && (key->type != KEY_RSA || !public_key_is_strong(key)))
        return fail(error, REASON_KEY_UNFIT, "the key is %s; an account needs P-256, or RSA of %d to %d bits",
                    public_key_describe(key, type), RSA_MINIMUM_BITS, RSA_MAXIMUM_BITS);
    json_begin_object(&jwk->json, NULL);

    bool ok = key->type == KEY_P256 ? write_curve_point(key->bits, &jwk->json, error)
                                    : write_rsa_key(key->bits, &jwk->json, error);
    json_end_object(&jwk->json);
    return ok && buffer_check(&jwk->json, error);
}

bool jwk_from_der(struct bytes public_key_info, struct jwk *jwk, struct error *error)
{
    struct buffer text = {0};

    buffer_append(&jwk->der, public_key_info);

    struct bytes der = buffer_bytes(&jwk->der);
    bool ok = buffer_check(&jwk->der, error) &&
              (public_key_read(&der, &jwk->key) || fail(error, REASON_KEY_UNFIT, "the key is malformed")) &&
              write_canonical(jwk, error) &&
              crypto_digest(GNUTLS_DIG_SHA256, buffer_bytes(&jwk->json), jwk->digest, error);
    base64_encode(&text, (struct bytes){jwk->digest, SHA256_SIZE}, BASE64_URL);
    snprintf(jwk->thumbprint, sizeof jwk->thumbprint, "%s", buffer_text(&text));
    ok = ok && buffer_check(&text, error);
    buffer_free(&text);
    return ok;
}

static bool read_number(struct json_object *object, const char *name, struct buffer *number, struct error *error)
{
    bool decoded = base64_decode(number, json_bytes(json_member(object, name, json_type_string)), BASE64_URL);

    return buffer_check(number, error) &&
           ((decoded && number->size > 0 && number->size <= RSA_MAXIMUM_BITS / 8 + 1) ||
            fail(error, REASON_KEY_UNFIT, "the JWK has no \"%s\" of a usable size in base64url (RFC 7518 section 6)",
                 name));
}

static bool import_numbers(struct json_object *object, bool is_rsa, gnutls_pubkey_t handle, struct error *error)
{
    struct buffer first = {0};
    struct buffer second = {0};
    bool ok = read_number(object, is_rsa ? "n" : "x", &first, error) &&
              read_number(object, is_rsa ? "e" : "y", &second, error);
    gnutls_datum_t one = datum_of(buffer_bytes(&first));
    gnutls_datum_t other = datum_of(buffer_bytes(&second));

    ok = ok &&
         crypto_check(is_rsa ? gnutls_pubkey_import_rsa_raw(handle, &one, &other)
                             : gnutls_pubkey_import_ecc_raw(handle, GNUTLS_ECC_CURVE_SECP256R1, &one, &other),
                      REASON_KEY_UNFIT, "the JWK cannot be used", error) &&
         crypto_check(gnutls_pubkey_verify_params(handle), REASON_KEY_UNFIT, "the JWK is not a valid key", error);
    buffer_free(&second);
    buffer_free(&first);
    return ok;
}

bool jwk_parse(struct json_object *object, struct jwk *jwk, struct error *error)
{
    struct bytes type = bytes_of(json_member_text(object, "kty"));
    bool is_rsa = bytes_is(type, "RSA");
    gnutls_pubkey_t handle;
    gnutls_datum_t der = {0};

    if (!is_rsa && !(bytes_is(type, "EC") && bytes_is(bytes_of(json_member_text(object, "crv")), "P-256")))
        return fail(error, REASON_KEY_UNFIT, "the JWK is neither a P-256 nor an RSA key (RFC 7518 section 6)");
    if (json_has(object, "d"))
        return fail(error, REASON_KEY_UNFIT, "the JWK has its private part, \"d\"; make a new key, and keep that back");
    if (gnutls_pubkey_init(&handle) < 0)
        return fail_memory(error);

    bool ok = import_numbers(object, is_rsa, handle, error) &&
              crypto_check(gnutls_pubkey_export2(handle, GNUTLS_X509_FMT_DER, &der), REASON_KEY_UNFIT,
                           "the JWK cannot be used", error) &&
              jwk_from_der(datum_bytes(der), jwk, error);
    gnutls_free(der.data);
    gnutls_pubkey_deinit(handle);
    return ok;
}

void jwk_free(struct jwk *jwk)
{
    buffer_free(&jwk->der);
    buffer_free(&jwk->json);
    *jwk = (struct jwk){0};
}

const char *fingerprint_format(const uint8_t digest[SHA256_SIZE], char out[FINGERPRINT_TEXT_SIZE])
{
    size_t size = 0;

    for (size_t i = 0; i < SHA256_SIZE; i++)
        size += (size_t)snprintf(out + size, FINGERPRINT_TEXT_SIZE - size, "%s%02X", i == 0 ? FINGERPRINT_PREFIX : ":",
                                 digest[i]);
    return out;
}

static bool decode_pairs(struct bytes pairs, struct buffer *out)
{
    bool ok = pairs.size == 3 * SHA256_SIZE - 1;

    while (ok && pairs.size > 0) {
        struct bytes pair = bytes_split(&pairs, ':');
        ok = pair.size == 2 && hex_decode(out, pair);
    }
    return ok;
}

bool fingerprint_parse(const char *text, uint8_t digest[SHA256_SIZE], struct error *error)
{
    struct bytes given = bytes_of(text);
    struct buffer decoded = {0};
    bool ok = bytes_start_with_any_case(given, FINGERPRINT_PREFIX)
                  ? decode_pairs(bytes_skip(given, strlen(FINGERPRINT_PREFIX)), &decoded)
                  : base64_decode(&decoded, given, BASE64_URL);

    ok = buffer_check(&decoded, error) &&
         ((ok && decoded.size == SHA256_SIZE) ||
          fail(error, REASON_INPUT_INVALID,
               "the fingerprint \"%.120s\" is not \"SHA256 \" and 32 hexadecimal pairs with colons between them (RFC "
               "9448 section 5.4)",
               text));
    if (ok)
        memcpy(digest, decoded.data, SHA256_SIZE);
    buffer_free(&decoded);
    return ok;
}
