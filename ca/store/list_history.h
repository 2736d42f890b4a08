/* The earlier versions of the store's TN lists. */
#pragma once

#include "ca/store/change.h"
#include "ca/store/store.h"

/* The version that stood at that time; 0 before the first. */
MUST_CHECK bool list_version_at(struct store *store, int64_t id, int64_t time, int64_t *version, struct error *error);

/* When that version was made. */
MUST_CHECK bool list_version_time(struct store *store, int64_t id, int64_t version, int64_t *time, struct error *error);

/* Fills an empty list, which stays empty if there is no such version. */
MUST_CHECK bool list_version_read(struct store *store, int64_t id, int64_t version, struct tn_list *list,
                                  struct error *error);

typedef bool version_visitor(void *context, int64_t version, int64_t created_at, const struct change *change,
                             struct error *error);

/* Every version, oldest first, with what it changed. One pass over the list's rows. Call it within a transaction. */
MUST_CHECK bool list_versions_each(struct store *store, int64_t id, version_visitor *visit, void *context,
                                   struct error *error);

/* Does a row with these columns belong to that version? A `removed_in` of NULL is 0. */
bool version_has_entry(int64_t version, int64_t added_in, int64_t removed_in);
