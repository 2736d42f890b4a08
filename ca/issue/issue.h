/* The one way in which this CA signs a certificate. */
#pragma once

#include "ca/authority/issuer.h"
#include "ca/issue/order.h"

/* Start from {0}, and fill in the first part. */
struct issuance {
    struct order order;

    /* Runs in the transaction that commits the certificate. If it fails, nothing is issued. Not in a dry run. */
    bool (*complete)(void *context, const struct record *record, struct error *error);
    void *context;

    /* REASON_NONE if it was issued. A caller that has refused the order itself sets this, to have that logged. */
    struct error refusal;
    struct record record;
    struct buffer chain; /* PEM, signer first, without the root; empty in a dry run */
    struct strings warnings;
};

enum issue_mode {
    ISSUE_FOR_REAL,
    ISSUE_DRY_RUN, /* every check, orders against each other too; needs no key, and leaves no trace */
};

/*
 * Judges each order, stores its serial, reads back and lints a throwaway copy, signs, and commits the certificates
 * and refusals with their audit entries, all of them at once. True means that this is durable; each issuance then
 * has its outcome. After a failure no result may be used.
 */
MUST_CHECK bool issue_all(struct authority *authority, const struct issuer *issuer, struct issuance *issuances,
                          size_t count, enum issue_mode mode, int64_t now, struct error *error);

/* The same for one order, whose refusal becomes the error. */
MUST_CHECK bool issue_one(struct authority *authority, const struct issuer *issuer, struct issuance *issuance,
                          enum issue_mode mode, int64_t now, struct error *error);

void issuance_free(struct issuance *issuance);
