/* Signing an issuer's next CRL (RFC 5280 section 5). */
#pragma once

#include "ca/authority/issuer.h"
#include "policy/x509/crl.h"
#include "tnlist/base/timestamp.h"

#define PREPARED_CRL_LABEL "STIRCA UNSIGNED LIST" /* in PEM */
#define CRL_NUMBERS_PER_SECOND 1000               /* a CRL's number is at least the time in these units */
#define CRL_CLOCK_TOLERANCE (5 * SECONDS_PER_MINUTE)

/*
 * Within a write transaction: lists the issuer's revocations, signs, and stores the CRL with its audit entry. The
 * issuer is unlocked and signs CRLs. Linear in the number of entries.
 */
MUST_CHECK bool crl_sign_next(struct authority *authority, const struct issuer *issuer, int64_t now,
                              struct error *error);

/* The same, with a number that is also above one which the store does not know of. */
MUST_CHECK bool crl_sign_above(struct authority *authority, const struct issuer *issuer, int64_t number, int64_t now,
                               struct error *error);

/* 0 without one, and INT64_MAX for any that is larger. */
int64_t crl_number_of(const struct crl *crl);

/* Fails with REASON_ISSUER_UNFIT unless the issuer signs CRLs. */
MUST_CHECK bool crl_check_signer(const struct issuer *issuer, struct error *error);

/*
 * The same in three steps, for a key on another machine. The first, within a transaction, appends the TBSCertList.
 * The second signs it, if it is one, and parses the result into `crl`, which the caller frees even on failure. The
 * third, within a write transaction, stores a CRL that is the issuer's, newer than the last, and still complete.
 */
MUST_CHECK bool crl_prepare(struct authority *authority, const struct issuer *issuer, int64_t now,
                            struct buffer *content, struct error *error);
MUST_CHECK bool crl_sign_prepared(const struct private_key *key, struct bytes content, struct buffer *der,
                                  struct crl *crl, struct error *error);
MUST_CHECK bool crl_import(struct authority *authority, const struct issuer *issuer, const struct crl *crl, int64_t now,
                           struct error *error);
