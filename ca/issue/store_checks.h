/* The refusals that depend on what the store holds. They run in the transaction that commits the certificate. */
#pragma once

#include "ca/authority/issuer.h"
#include "ca/issue/order.h"

/* Sets the record's `key_id`, `terms_id` and `vouch`. Its `holder` is set already. */
MUST_CHECK bool store_check_order(struct authority *authority, const struct issuer *issuer, const struct order *order,
                                  struct record *record, int64_t now, struct strings *warnings, struct error *error);
