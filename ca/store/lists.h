/* The store's TN lists: the scope of every certificate, indexed by number. */
#pragma once

#include "ca/store/change.h"
#include "ca/store/store.h"

/* Stores version 1. `name` and `url` are NULL for a list that is inline. */
MUST_CHECK bool lists_add(struct store *store, const struct tn_list *list, const char *name, const char *url,
                          int64_t now, int64_t *id, struct error *error);

/* The list that is served under that name, and its newest version. Without one, both are 0. */
MUST_CHECK bool lists_find(struct store *store, const char *name, int64_t *id, int64_t *version, struct error *error);

/* Appends the names of all that are served. */
MUST_CHECK bool lists_published(struct store *store, struct strings *names, struct error *error);

/* The name under which it is served; empty for a list that is inline. */
MUST_CHECK bool lists_name(struct store *store, int64_t id, char *name, size_t size, struct error *error);

/*
 * Fills an empty list from the newest version: all its SPCs, and its ranges that meet `wanted`, whole. The cost
 * follows `wanted`, not the list. NULL wants every range.
 */
MUST_CHECK bool lists_read(struct store *store, int64_t id, const struct tn_set *wanted, struct tn_list *list,
                           struct error *error);

/* Appends the newest version's DER, without holding its numbers in memory. Call it within a transaction. */
MUST_CHECK bool lists_encode(struct store *store, int64_t id, struct buffer *der, struct error *error);

/* Works out an empty change against the newest version. Only a replacement reads the whole list. */
MUST_CHECK bool lists_compare(struct store *store, int64_t id, enum change_kind kind, const struct tn_list *given,
                              struct change *change, struct error *error);

MUST_CHECK bool lists_would_empty(struct store *store, int64_t id, const struct change *change, bool *would_empty,
                                  struct error *error);

/*
 * Stores the next version, in the transaction that compared. Fails with REASON_REQUEST_INVALID if the list grows past
 * its limit, and must then be rolled back. No version is dated before the one that it follows.
 */
MUST_CHECK bool lists_apply(struct store *store, int64_t id, const struct change *change, int64_t now, int64_t *version,
                            struct error *error);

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
