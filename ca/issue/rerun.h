/* How the rerun of a batch knows the orders that have been filled. */
#pragma once

#include "ca/authority/issuer.h"
#include "ca/issue/order.h"

/* A digest of what the order asks of the issuer, so it does not depend on the row's place, or on any file's name. */
MUST_CHECK bool rerun_order_key(const struct issuer *issuer, const struct order *order, char key[SHA256_TEXT_SIZE],
                                struct error *error);

/*
 * The certificate that fills the order, or its latest renewal, and its chain as PEM. Without one, or if it has expired
 * or its issuer is revoked, the record's id is 0. Fails with REASON_CERTIFICATE_REVOKED rather than let
 * a rerun undo a revocation.
 */
MUST_CHECK bool rerun_find(struct authority *authority, const char *order_key, int64_t now, struct record *record,
                           struct buffer *chain, struct error *error);

/* An issuance's `complete`, whose context is the authority: fails if another run has filled the order meanwhile. */
MUST_CHECK bool rerun_check_alone(void *authority, const struct record *record, struct error *error);
