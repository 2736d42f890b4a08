/* The digests of an "rcdi" claim (RFC 9795 section 6): "sha256-" and base64. */
#pragma once

#include "tnlist/base/buffer.h"

#define RCD_DIGEST_MAX_SIZE 64

enum rcd_algorithm {
    RCD_SHA256,
    RCD_SHA384,
    RCD_SHA512,
    RCD_ALGORITHM_COUNT
};

/* In the order of the enum, and ending with NULL. */
extern const char *const rcd_algorithm_names[];

struct rcd_digest {
    enum rcd_algorithm algorithm;
    uint8_t value[RCD_DIGEST_MAX_SIZE];
};

/* Reads standard base64, padded or not. Fails with REASON_CLAIM_INVALID. */
MUST_CHECK bool rcd_digest_parse(struct bytes text, struct rcd_digest *digest, struct error *error);

MUST_CHECK bool rcd_digest_matches(const struct rcd_digest *digest, struct bytes content, bool *matches,
                                   struct error *error);

/* Appends the digest of the content, without padding, as the RFC's examples have it. */
MUST_CHECK bool rcd_digest_write(struct buffer *out, enum rcd_algorithm algorithm, struct bytes content,
                                 struct error *error);
