#include "policy/rcd/digest.h"

#include <gnutls/crypto.h>
#include <string.h>

#include "tnlist/base/crypto.h"
#include "tnlist/base/encoding.h"

const char *const rcd_algorithm_names[] = {
    [RCD_SHA256] = "sha256",
    [RCD_SHA384] = "sha384",
    [RCD_SHA512] = "sha512",
    [RCD_ALGORITHM_COUNT] = NULL,
};

static const gnutls_digest_algorithm_t hashes[] = {
    [RCD_SHA256] = GNUTLS_DIG_SHA256,
    [RCD_SHA384] = GNUTLS_DIG_SHA384,
    [RCD_SHA512] = GNUTLS_DIG_SHA512,
};

static size_t size_of(enum rcd_algorithm algorithm)
{
    return gnutls_hash_get_len(hashes[algorithm]);
}

static bool read_value(struct bytes text, struct rcd_digest *digest, struct error *error)
{
    struct buffer value = {0};
    size_t size = size_of(digest->algorithm);
    bool is_base64 = base64_decode(&value, text, BASE64_UNPADDED);
    bool ok = buffer_check(&value, error) &&
              ((is_base64 && value.size == size) ||
               fail(error, REASON_CLAIM_INVALID,
                    "what follows \"%s-\" is not %zu bytes in standard base64 (RFC 9795 section 6)",
                    rcd_algorithm_names[digest->algorithm], size));

    if (ok)
        memcpy(digest->value, value.data, size);
    buffer_free(&value);
    return ok;
}

bool rcd_digest_parse(struct bytes text, struct rcd_digest *digest, struct error *error)
{
    struct bytes name = bytes_split(&text, '-');

    for (enum rcd_algorithm algorithm = RCD_SHA256; algorithm < RCD_ALGORITHM_COUNT; algorithm++) {
        if (bytes_is(name, rcd_algorithm_names[algorithm])) {
            digest->algorithm = algorithm;
            return read_value(text, digest, error);
        }
    }
    return fail(error, REASON_CLAIM_INVALID,
                "it is not a string that begins with \"sha256-\", \"sha384-\" or \"sha512-\" (RFC 9795 section 6)");
}

bool rcd_digest_matches(const struct rcd_digest *digest, struct bytes content, bool *matches, struct error *error)
{
    uint8_t actual[RCD_DIGEST_MAX_SIZE];

    if (!crypto_digest(hashes[digest->algorithm], content, actual, error))
        return false;
    *matches = memcmp(actual, digest->value, size_of(digest->algorithm)) == 0;
    return true;
}

bool rcd_digest_write(struct buffer *out, enum rcd_algorithm algorithm, struct bytes content, struct error *error)
{
    uint8_t value[RCD_DIGEST_MAX_SIZE];

    if (!crypto_digest(hashes[algorithm], content, value, error))
        return false;
    buffer_printf(out, "%s-", rcd_algorithm_names[algorithm]);
    base64_encode(out, (struct bytes){value, size_of(algorithm)}, BASE64_UNPADDED);
    return buffer_check(out, error);
}
