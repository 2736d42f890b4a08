/* Finding the stored ranges that meet a set of numbers, by index, for the files of this folder. */
#pragma once

#include "ca/store/query.h"
#include "tnlist/set.h"

/* `rows` stands on the range's row, for its further columns. */
typedef bool range_visitor(void *context, struct tn_range range, struct rows *rows, struct error *error);

struct range_scan {
    /* Selects first_number and last_number, then any more, "WHERE last_number >= $1 ... ORDER BY last_number". */
    const char *sql;
    struct value *values; /* the scan sets the first */

    /* How far before its last number a range can begin. 0 will do where no two of the ranges overlap. */
    uint64_t reach;

    range_visitor *visit;
    void *context;
};

/* Visits each range that has a number of `wanted`, once. It reads through dense stretches and jumps over the rest. */
MUST_CHECK bool range_scan_run(struct store *store, const struct range_scan *scan, const struct tn_set *wanted,
                               struct error *error);

/* A visitor whose context is a `struct tn_set` to add to. */
MUST_CHECK bool range_collect(void *set, struct tn_range range, struct rows *rows, struct error *error);

/* From the first two columns. */
struct tn_range range_of_row(struct rows *rows);

/* The `span` of a list's range, under which it is indexed by number. */
int64_t range_span(struct tn_range range);

/*
 * Visits the ranges of every list and version that meet `wanted`, the narrow ones first. Their further columns are
 * these.
 */
enum {
    COLUMN_LIST_ID = 2,
    COLUMN_ADDED_IN,
    COLUMN_REMOVED_IN
};

MUST_CHECK bool range_scan_all_lists(struct store *store, const struct tn_set *wanted, range_visitor *visit,
                                     void *context, struct error *error);
