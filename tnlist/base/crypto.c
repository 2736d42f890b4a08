#include "tnlist/base/crypto.h"

#include <gnutls/crypto.h>

#include "tnlist/base/encoding.h"

int crypto_amend_status(int status)
{
    return status < 0 && errno == ENOMEM ? GNUTLS_E_MEMORY_ERROR : status;
}

bool crypto_check_status(int status, enum reason reason, const char *what, struct error *error)
{
    if (status == GNUTLS_E_MEMORY_ERROR)
        return fail_memory(error);
    return status >= 0 || fail(error, reason, "%s: %s", what, gnutls_strerror(status));
}

gnutls_datum_t datum_of(struct bytes bytes)
{
    return (gnutls_datum_t){bytes_for_api(bytes), (unsigned int)bytes.size};
}

struct bytes datum_bytes(gnutls_datum_t datum)
{
    return (struct bytes){datum.data, datum.size};
}

bool crypto_digest(gnutls_digest_algorithm_t algorithm, struct bytes input, uint8_t *out, struct error *error)
{
    const void *data = input.size > 0 ? (const void *)input.data : "";

    return crypto_check(gnutls_hash_fast(algorithm, data, input.size, out), REASON_INTERNAL_ERROR, "hashing", error);
}

bool crypto_sha256_text(struct bytes input, char out[SHA256_TEXT_SIZE], struct error *error)
{
    uint8_t digest[SHA256_SIZE];

    if (!crypto_digest(GNUTLS_DIG_SHA256, input, digest, error))
        return false;
    hex_format((struct bytes){digest, sizeof digest}, out, SHA256_TEXT_SIZE);
    return true;
}

bool crypto_random(uint8_t *out, size_t size, struct error *error)
{
    return crypto_check(gnutls_rnd(GNUTLS_RND_RANDOM, out, size), REASON_INTERNAL_ERROR, "random bytes", error);
}
