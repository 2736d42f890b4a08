/* A set of numbers that is stored a range to a row, in normal form, for the files of this folder. */
#pragma once

#include "ca/store/change.h"
#include "ca/store/range_scan.h"

struct range_table {
    struct store *store;
    const char *select; /* the set's ranges, as a range_scan wants them; $2 is the owner */
    struct value owner;
    int64_t version; /* that is being written, where there are versions */
    int64_t *growth; /* of the set's DER, which writing adds to, where that is kept */
    bool (*insert)(const struct range_table *table, struct tn_range range, struct error *error);
    bool (*retire)(const struct range_table *table, struct tn_range range, struct error *error);
};

/* Visits the ranges that meet `wanted`, whole and in order. NULL wants all. */
MUST_CHECK bool range_table_scan(const struct range_table *table, const struct tn_set *wanted, range_visitor *visit,
                                 void *context, struct error *error);

/* Fills in the numbers of an empty change. The stored set is streamed, and only a replacement reads all of it. */
MUST_CHECK bool range_table_compare(const struct range_table *table, enum change_kind kind, const struct tn_set *given,
                                    struct change *change, struct error *error);

/* Rewrites only the rows that the change cuts or joins. */
MUST_CHECK bool range_table_apply(const struct range_table *table, const struct change *change, struct error *error);
