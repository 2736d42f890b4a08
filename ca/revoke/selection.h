/* An operator's request to revoke: which certificates it means, and what became of each. */
#pragma once

#include "ca/revoke/revoke.h"

/* Any of the ways to name certificates. */
struct selection {
    struct record_ids named;
    struct chain unrecorded;       /* certificates that are not among our own records */
    const struct crl *crl;         /* or NULL: all that it lists, each with its own time and reason */
    char key_id[SHA256_TEXT_SIZE]; /* or empty */
    const char *holder;            /* or NULL */
    enum crl_reason reason;
};

struct revoked {
    int64_t id;
    bool changed;
    int64_t crl_number; /* its issuer's at the time: any later CRL has the revocation */
};

/* Start from {0}. */
struct revoked_set {
    struct revoked *items; /* what was selected and what had to go with it, oldest first */
    size_t count;
    struct strings warnings;
};

/*
 * Within a write transaction: revokes them all. A holder's certificates do not include those that the CA itself runs
 * on. No verifier checks a root against a CRL, so revoking one revokes what it signed, except the certificates that
 * seal the log and answer OCSP, which are needed to tell of it.
 */
MUST_CHECK bool selection_revoke(struct authority *authority, const struct selection *selection, int64_t now,
                                 struct revoked_set *set, struct error *error);

void revoked_set_free(struct revoked_set *set);
