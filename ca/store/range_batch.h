/*
 * The ranges of all lists that meet a set, in batches, for the files of this folder. A number that is certified anew
 * each day is soon on thousands of lists, and one round trip for each would hold up every other writer.
 */
#pragma once

#include "ca/store/range_scan.h"

enum {
    BATCH_LISTS = 16,
    BATCH_RANGES = 1024,
    BATCH_OWN_VALUES = 3,
};

/* For a statement that takes a batch's `values`. The caller's own are $1 to $3. */
#define IN_BATCH "IN ($4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17, $18, $19)"

struct listed_range {
    int64_t list_id;
    struct tn_range range;
    bool is_retired;
};

struct range_batch {
    struct value values[BATCH_OWN_VALUES + BATCH_LISTS + 1];
    struct listed_range *ranges;
    size_t count;
};

typedef bool batch_visitor(void *context, const struct range_batch *batch, struct error *error);

/* As range_scan_all_lists. A list may be in several batches. */
MUST_CHECK bool range_batch_each(struct store *store, const struct tn_set *wanted,
                                 const struct value own[BATCH_OWN_VALUES], batch_visitor *visit, void *context,
                                 struct error *error);
