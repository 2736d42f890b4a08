/* The order that renews a certificate: the same holder, scope and claim constraints, to be judged afresh. */
#pragma once

#include "ca/authority/authority.h"
#include "ca/issue/order.h"

/* What the order points to. Start from {0}, with `record` filled in. */
struct renewal {
    struct record record;
    struct certificate certificate;
    struct tn_list scope;
};

/*
 * Completes an order that has at most a request, a lifetime, `vouch` and `allow_overlap`. Without a request the key
 * stays, and without a lifetime so does its length. The caller frees the renewal even on failure.
 */
MUST_CHECK bool renewal_order(struct authority *authority, struct renewal *renewal, struct order *order,
                              struct error *error);

void renewal_free(struct renewal *renewal);
