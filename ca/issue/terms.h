/* From what an operator asks for to the claim constraints that we write, and those that we refuse to write. */
#pragma once

#include "policy/rcd/brand.h"

/* NULL means none. */
struct terms {
    const struct strings *must_include;
    const struct strings *permit; /* each CLAIM=VALUE */
    const struct strings *must_exclude;
    const struct strings *call_reasons;
    bool any_call_reason;
    const struct brand *brands;
    size_t brand_count;
    bool digest_only; /* pin a brand's digests, and keep its content out of the certificate */
    bool enhanced;
};

/* Both fail with REASON_CONSTRAINTS_INVALID. The caller frees the constraints even on failure. */
MUST_CHECK bool terms_to_constraints(const struct terms *terms, struct constraints *constraints,
                                     struct strings *warnings, struct error *error);
MUST_CHECK bool terms_check(const struct constraints *constraints, bool for_ca, struct error *error);
