/* The store's TN lists: the scope of every certificate, indexed by number. */
#pragma once

#include "ca/store/store.h"
#include "tnlist/list.h"

/* Stores version 1. `name` and `url` are NULL for a list that is inline. */
MUST_CHECK bool lists_add(struct store *store, const struct tn_list *list, const char *name, const char *url,
                          int64_t now, int64_t *id, struct error *error);

/* The list that is served under that name, and its newest version. Without one, both are 0. */
MUST_CHECK bool lists_find(struct store *store, const char *name, int64_t *id, int64_t *version, struct error *error);

/*
 * Fills an empty list from the newest version: all its SPCs, and its ranges that meet `wanted`, whole. The cost
 * follows `wanted`, not the list. NULL wants every range.
 */
MUST_CHECK bool lists_read(struct store *store, int64_t id, const struct tn_set *wanted, struct tn_list *list,
                           struct error *error);

/* Appends the newest version's DER, without holding its numbers in memory. Call it within a transaction. */
MUST_CHECK bool lists_encode(struct store *store, int64_t id, struct buffer *der, struct error *error);

/* Who else holds numbers under an issuer. */
struct overlap_query {
    const char *issuer_name;
    const char *holder; /* whose own certificates do not count */
    int64_t now;
};

/*
 * Adds to `held` those of the numbers that are live with another holder, and normalizes it. `certificate_id` gets
 * one of the certificates that hold them, or 0.
 */
MUST_CHECK bool lists_find_overlap(struct store *store, const struct overlap_query *query, const struct tn_set *numbers,
                                   struct tn_set *held, int64_t *certificate_id, struct error *error);
