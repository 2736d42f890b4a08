/* A brand: the "rcd" object that a CA vets and pins, or that a signer sends, with its digests. */
#pragma once

#include "policy/constraints.h"
#include "policy/rcd/content.h"

struct brand_content {
    char *url;
    struct buffer body; /* exactly what was digested */
};

/* Start from {0}. */
struct brand {
    struct buffer rcd; /* both are canonical JSON (RFC 8225 section 9) */
    struct buffer rcdi;
    struct brand_content *contents; /* one for each distinct URL */
    size_t content_count;
};

/*
 * Checks the brand, gets its linked content, and digests each key and each HTTPS link. Beyond RFC 9795 section 5, it
 * may have no unknown key and no link that cannot be pinned: REASON_RCD_INVALID. A failure of the source keeps its
 * reason. The caller frees the brand even on failure.
 */
MUST_CHECK bool brand_vet(struct json_object *rcd, const struct rcd_source *source, enum rcd_algorithm algorithm,
                          struct brand *brand, struct strings *warnings, struct error *error);

/*
 * For a signer: checks the brand and takes its "rcdi" from those that the certificate pins, so nothing is downloaded.
 * Fails with REASON_CONSTRAINT_VIOLATED if none fits. It downloads, as brand_vet does, only if nothing is pinned, or
 * to tell apart pinned values that differ in linked content alone.
 */
MUST_CHECK bool brand_for_signing(struct json_object *rcd, const struct constraints *constraints,
                                  const struct rcd_source *source, enum rcd_algorithm algorithm, struct brand *brand,
                                  struct strings *warnings, struct error *error);

void brand_free(struct brand *brand);
