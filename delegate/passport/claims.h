/* The claims of a PASSporT and its extensions: reading them with their form checked, and writing them. */
#pragma once

#include "delegate/passport/passport.h"
#include "tnlist/base/strings.h"

/* Start from {0}. Parties are canonical (party.h). */
struct claims {
    int64_t iat;
    char *orig;
    struct strings dest; /* sorted, once read */
    char *div;           /* only in a PASSporT that diverts */
    struct strings mky;  /* "ALGORITHM HEX" for each */
};

/*
 * Checks the baseline claims, those that the type calls for, and rich call data. Fails with REASON_CLAIM_INVALID.
 * `legacy` accepts the forms of draft-ietf-stir-passport-04. The caller frees the result even on failure.
 */
MUST_CHECK bool claims_read(struct json_object *json, enum passport_type type, bool legacy, struct claims *claims,
                            struct strings *warnings, struct error *error);

/* Adds them to a JSON object, with "dest" in the order of RFC 8225 section 5.2.1. */
MUST_CHECK bool claims_write(const struct claims *claims, struct json_object *json, struct error *error);

/* Adds "rph" with those r-values, such as "ets.0". */
MUST_CHECK bool claims_write_rph(const struct strings *priorities, struct json_object *json, struct error *error);

/* Is that party of the signalling among the destinations? */
bool claims_reach(const struct claims *claims, const char *party);

void claims_free(struct claims *claims);
