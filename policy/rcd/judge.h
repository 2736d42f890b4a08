/* The verifier's verdict on each element of a PASSporT's rich call data (RFC 9795 section 8.2). */
#pragma once

#include "policy/constraints.h"
#include "policy/rcd/content.h"

enum rcd_status {
    RCD_UNVERIFIED, /* linked content that has no digest, or was not obtained */
    RCD_VERIFIED,   /* the content is what the signer signed */
    RCD_MISMATCH,   /* linked content that differs from its digest */
    RCD_UNVETTED,   /* the issuer pinned digests, and none of them covers this */
};

struct rcd_element {
    char *pointer; /* into "rcd" */
    enum rcd_status status;
    const char *explanation; /* a few words for people; static */
};

/* Start from {0}. It owns no JSON, so it may pass between threads. */
struct rcd_report {
    struct rcd_element *elements; /* each key, link and digest, sorted by pointer */
    size_t count;
    bool pinned; /* whatever is verified was vetted by the issuer, and not only by the signer */
};

/*
 * Judges claims that passed rcd_check_claims and constraints_enforce, once the signature holds. Without "rcd" the
 * report stays empty. `constraints` are the signer's; they and `source` may be NULL. Fails with REASON_RCDI_MISMATCH,
 * before asking the source anything, if a digest of inline content is wrong. Trouble with linked content is a
 * warning. On failure the report is empty.
 */
MUST_CHECK bool rcd_judge(struct json_object *claims, const struct constraints *constraints,
                          const struct rcd_source *source, struct rcd_report *report, struct strings *warnings,
                          struct error *error);

/* May this be displayed? Only if it is verified, with all that lies within it: "/jcd" is not while its logo is not. */
bool rcd_is_displayable(const struct rcd_report *report, const char *pointer);

/* "verified", "unverified", "mismatch" or "unvetted". */
const char *rcd_status_name(enum rcd_status status);

void rcd_report_free(struct rcd_report *report);
