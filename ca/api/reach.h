/* How far a credential's authority goes, as last seen. Signing asks this, and so never waits for a TN list. */
#pragma once

#include "ca/server/current.h"
#include "delegate/trust/credential.h"

/* Start from REACH_NONE. One thread updates it while any number ask. */
struct reach {
    struct current latest;   /* a credential, which may hold a refusal */
    struct current complete; /* the last one that had every TN list on its path, if any did */
};

#define REACH_NONE ((struct reach){CURRENT_NONE, CURRENT_NONE})

/* False if time or a TN list calls for an update. Asking keeps the lists in the fetcher's cache while no call comes. */
bool reach_still_holds(struct reach *reach, int64_t now);

/* Judges the chain again, which may wait for a fetch. It fails as the chain does. */
MUST_CHECK bool reach_update(struct reach *reach, struct trust *trust, const struct credential_query *query,
                             struct strings *warnings, struct error *error);

/* Takes over what another reach of the same chain last knew in full. */
void reach_inherit(struct reach *reach, struct reach *previous);

/* Was every TN list on its path available at the last update? */
bool reach_is_known(struct reach *reach);

/* An unavailable list counts as it was last seen. If the signer's own never was, it fails with REASON_SCOPE_UNKNOWN. */
MUST_CHECK bool reach_check_number(struct reach *reach, const char *number, struct error *error);

/* The numbers in the signer's TN list; CREDENTIAL_UNCOUNTED if it has an SPC or was never seen. Linear. */
uint64_t reach_count(struct reach *reach);

void reach_free(struct reach *reach);
