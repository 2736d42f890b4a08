/* A table of orders. A column is named after a flag, and a row is the command line with its cells put in. */
#pragma once

#include "ca/cli/arguments.h"

struct order_row {
    uint64_t line;
    struct strings cells;
};

struct order_column;

/* Start from {0}. */
struct order_table {
    const struct arguments *arguments;
    const char *name;
    const char *unit;                    /* "line" or "row" */
    char *folder;                        /* where relative paths start */
    const struct order_column **columns; /* NULL for one that is ignored */
    size_t column_count;
    struct order_row *rows;
    size_t count;
    struct strings warnings;
};

/* Reads all of it, so a fault in the table as a whole shows before anything is issued. Free it even on failure. */
MUST_CHECK bool order_table_read(const struct arguments *arguments, const char *path, struct order_table *table,
                                 struct error *error);

/* The caller frees the result with arguments_free, even on failure. */
MUST_CHECK bool order_table_arguments(const struct order_table *table, const struct order_row *row,
                                      struct arguments *arguments, struct error *error);

void order_table_free(struct order_table *table);
