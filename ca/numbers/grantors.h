/* The issuers that answer for a served list: those of every live certificate that has it. */
#pragma once

#include "ca/authority/issuer.h"

/* Start from {0}. */
struct grantors {
    struct issuer *issuers;
    size_t count;
    struct error unfetched; /* why a list above one of them is unknown; it matters only if something is added */
};

/* Opens them, and fetches the lists that other CAs serve above them. Do it before the transaction. */
MUST_CHECK bool grantors_fetch(struct authority *authority, int64_t list_id, struct fetcher *fetcher, int64_t now,
                               struct grantors *grantors, struct strings *warnings, struct error *error);

struct grant {
    int64_t list_id;
    const struct tn_list *added;
    const char *vouch;
    bool allow_overlap;
    bool is_vouched; /* a result */
};

/* Within the transaction: may each of them, as it is now, grant what is added? */
MUST_CHECK bool grantors_check(struct authority *authority, struct grantors *grantors, struct grant *grant, int64_t now,
                               struct error *error);

void grantors_free(struct grantors *grantors);
