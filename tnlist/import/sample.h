/* The first rows of a table, kept so that its header and columns can be found before any row is read. */
#pragma once

#include "tnlist/import/table.h"

#define SAMPLE_ROWS 200
#define NO_COLUMN SIZE_MAX

/* Start from {0}. */
struct sample {
    struct table_row rows[SAMPLE_ROWS];
    void *storage[SAMPLE_ROWS];
    size_t count;
    size_t width; /* of the widest row */
};

/* Copies the row. There must be room for it. */
MUST_CHECK bool sample_add(struct sample *sample, const struct table_row *row, struct error *error);
void sample_free(struct sample *sample);

typedef bool cell_test(struct bytes cell);

/* A number or range that is too long to be a count or a code, or what a spreadsheet has left of one. */
bool cell_is_number(struct bytes cell);

/* That, or what may be a mistyped number. A title is neither. */
bool cell_resembles_number(struct bytes cell);

/* A number, alone or among words. */
bool cell_has_long_digits(struct bytes cell);

/* Takes "1000", "1,000", "1 000" and "1000.0". "1.000" is one in some countries and a thousand in others. */
MUST_CHECK bool cell_read_whole(struct bytes cell, uint64_t maximum, uint64_t *value);
bool cell_is_digits(struct bytes cell);

/* The first column whose cell passes, or NO_COLUMN. */
size_t row_find(const struct table_row *row, cell_test *test);

/* How many of the column's cells pass, from that row of the sample on. */
size_t sample_count(const struct sample *sample, size_t first_row, size_t column, cell_test *test);
