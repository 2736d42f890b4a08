/* Selecting a table's rows by conditions such as OCN=8306 and Status!=Reserved. */
#pragma once

#include "tnlist/import/header.h"

struct condition {
    const char *text;
    struct bytes name;
    struct bytes value;
    bool is_negated;
    bool is_numeric;
    uint64_t number;
    size_t column;
    bool value_was_seen;
    char lookalike[32]; /* a cell with the same number in another spelling, as 418 is of 0418; or empty */
};

/* Start from {0}. A row must pass for every column; several wanted values of one column are alternatives. */
struct filter {
    struct condition *conditions;
    size_t count;
};

/* The filter points into `texts`, which may be NULL. Adds the columns that it speaks of to `names`. */
MUST_CHECK bool filter_parse(struct filter *filter, const struct strings *texts, struct strings *names,
                             struct error *error);

/* Finds its columns. Call it before filter_selects. */
MUST_CHECK bool filter_bind(struct filter *filter, const struct header *header, struct error *error);

bool filter_selects(struct filter *filter, const struct table_row *row);

/* The first condition whose value no row had, which is likely a mistake; or NULL. */
const struct condition *filter_unseen(const struct filter *filter);

/* The first condition that has a lookalike, or NULL. */
const struct condition *filter_misspelt(const struct filter *filter);

void filter_free(struct filter *filter);
