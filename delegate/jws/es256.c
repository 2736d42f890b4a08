#include "delegate/jws/es256.h"

#include <string.h>

#include "tnlist/base/der.h"

enum {
    P256_BITS = 256,
    HALF_SIZE = ES256_SIGNATURE_SIZE / 2
};

static struct bytes without_leading_zeros(struct bytes integer)
{
    while (integer.size > 1 && integer.data[0] == 0)
        integer = bytes_skip(integer, 1);
    return integer;
}

/* DER has as few bytes as the value needs, and one more if its top bit is set. */
static bool read_half(struct bytes *integers, uint8_t half[HALF_SIZE])
{
    struct bytes integer;

    if (!der_read(integers, DER_INTEGER, &integer))
        return false;
    integer = without_leading_zeros(integer);
    if (integer.size == 0 || integer.size > HALF_SIZE)
        return false;
    memset(half, 0, HALF_SIZE);
    memcpy(half + HALF_SIZE - integer.size, integer.data, integer.size);
    return true;
}

static void write_half(struct buffer *der, struct bytes half)
{
    size_t integer = der_open(der, DER_INTEGER);

    half = without_leading_zeros(half);
    if (half.data[0] >= 0x80)
        buffer_append_byte(der, 0);
    buffer_append(der, half);
    der_close(der, integer);
}

bool es256_sign(const struct private_key *key, struct bytes content, uint8_t signature[ES256_SIGNATURE_SIZE],
                struct error *error)
{
    struct buffer der = {0};
    struct bytes integers;
    char type[KEY_TEXT_SIZE];

    if (key->public_key.type != KEY_P256)
        return fail(error, REASON_KEY_UNFIT, "the key is %s, and ES256 needs P-256 (RFC 7518 section 3.4)",
                    public_key_describe(&key->public_key, type));

    bool ok = key_sign(key, content, &der, error) &&
              ((der_unwrap(buffer_bytes(&der), DER_SEQUENCE, &integers) && read_half(&integers, signature) &&
                read_half(&integers, signature + HALF_SIZE)) ||
               fail(error, REASON_KEY_ERROR, "the key gave a malformed signature"));
    buffer_free(&der);
    return ok;
}

bool es256_verify(gnutls_pubkey_t key, struct bytes content, struct bytes signature, struct error *error)
{
    unsigned int bits = 0;

    if (gnutls_pubkey_get_pk_algorithm(key, &bits) != GNUTLS_PK_ECDSA || bits != P256_BITS)
        return fail(error, REASON_SIGNATURE_INVALID, "the key is not P-256, as ES256 needs (RFC 7518 section 3.4)");
    if (signature.size != ES256_SIGNATURE_SIZE)
        return fail(error, REASON_SIGNATURE_INVALID,
                    "the signature has %zu bytes%s; ES256 has r and s of 32 bytes each (RFC 7518 section 3.4)",
                    signature.size, der_next_is(signature, DER_SEQUENCE) ? " and looks like DER" : "");

    struct buffer der = {0};
    size_t integers = der_open(&der, DER_SEQUENCE);
    write_half(&der, bytes_take(signature, HALF_SIZE));
    write_half(&der, bytes_skip(signature, HALF_SIZE));
    der_close(&der, integers);

    gnutls_datum_t input = datum_of(content);
    gnutls_datum_t encoded = datum_of(buffer_bytes(&der));
    int status = der.failed
                     ? GNUTLS_E_MEMORY_ERROR
                     : crypto_status(gnutls_pubkey_verify_data2(key, GNUTLS_SIGN_ECDSA_SHA256, 0, &input, &encoded));
    buffer_free(&der);
    if (status == GNUTLS_E_MEMORY_ERROR)
        return fail_memory(error);
    return status >= 0 || fail(error, REASON_SIGNATURE_INVALID,
                               "the signature does not verify: another key made it, or what it signs was changed "
                               "(RFC 7515 section 5.2)");
}
