/* Keeping CRLs fresh: when one is due, and signing the next. */
#pragma once

#include "ca/revoke/keyring.h"
#include "ca/store/crls.h"

/* From the best to the worst. */
enum crl_state {
    CRL_STATE_FRESH,
    CRL_STATE_DUE,      /* half of its life is over */
    CRL_STATE_OVERDUE,  /* in its last quarter, and its last 30 days: refreshing has not worked */
    CRL_STATE_EARLY,    /* dated in the future, by a clock that was wrong */
    CRL_STATE_LAPSED,   /* past its nextUpdate */
    CRL_STATE_OUTDATED, /* it lacks a revocation */
};

enum crl_state crl_state_at(const struct crl_row *crl, int64_t now);

/* An issuer's CRL is kept up until its certificate expires, even after a rollover or a revocation. */
bool crl_is_due(const struct issuer *issuer, const struct crl_row *crl, int64_t now);

/* Outside a transaction: unlocks the issuer, and signs and commits its next CRL. */
MUST_CHECK bool crl_refresh(struct authority *authority, struct issuer *issuer, struct keyring *keyring, int64_t now,
                            struct error *error);

/* An issuer that a restore recovered without its key has no CRL yet. Any revocation makes that one outdated. */
MUST_CHECK bool crl_read_row(struct store *store, const struct issuer *issuer, struct crl_row *crl,
                             struct error *error);

/* The issuer is open and locked, and lasts until the visitor returns. If it signs no CRLs, its row is {0}. */
typedef bool issuer_visitor(void *context, struct issuer *issuer, const struct crl_row *crl, struct error *error);

/* Every generation of every issuer, oldest first. No query is open during a visit, so it may run a transaction. */
MUST_CHECK bool crl_each_issuer(struct authority *authority, issuer_visitor *visit, void *context, struct error *error);
