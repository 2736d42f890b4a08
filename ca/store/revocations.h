/* Marking certificates as revoked, and finding those that a revocation concerns. */
#pragma once

#include "ca/store/records.h"

/* Stores the record's `revoked_at` and `revocation_reason`, and marks its issuer's CRL as outdated. */
MUST_CHECK bool revocations_store(struct store *store, const struct record *record, struct error *error);

/*
 * The record of a serial that the issuer signed. If the store has none, it adds one without a certificate, for the
 * caller to revoke. With no known end, such a serial stays on the CRL for good.
 */
MUST_CHECK bool revocations_claim_serial(struct store *store, const struct issuer_row *issuer, const char *serial,
                                         struct record *record, struct error *error);

/* `is_new` is false if the key was barred already. */
MUST_CHECK bool revocations_bar_key(struct store *store, const char *key_id, int64_t time, bool *is_new,
                                    struct error *error);

/* Start from {0}; free `items`. */
struct record_ids {
    int64_t *items;
    size_t count;
};

MUST_CHECK bool record_ids_add(struct record_ids *ids, int64_t id, struct error *error);
void record_ids_sort_unique(struct record_ids *ids);

/* Each appends the certificates that have not expired, revoked or not, oldest first. */
MUST_CHECK bool revocations_find_by_key(struct store *store, const char *key_id, int64_t now, struct record_ids *ids,
                                        struct error *error);
MUST_CHECK bool revocations_find_by_holder(struct store *store, const char *holder, int64_t now, struct record_ids *ids,
                                           struct error *error);
MUST_CHECK bool revocations_find_by_parent(struct store *store, int64_t parent_id, int64_t now, struct record_ids *ids,
                                           struct error *error);

/* Appends the records of another CA's certificate: one for each time that it was imported. */
MUST_CHECK bool revocations_find_imported(struct store *store, const char *key_id, const char *serial,
                                          struct record_ids *ids, struct error *error);

/* The certificates below a CA's, at any depth, that are neither expired nor revoked themselves. */
MUST_CHECK bool revocations_each_below(struct store *store, int64_t id, int64_t now, record_visitor *visit,
                                       void *context, struct error *error);

/* Of a certificate and those above it, the one that was revoked first. Without one, the record's id is 0. */
MUST_CHECK bool revocations_find_on_path(struct store *store, int64_t id, struct record *record, struct error *error);
