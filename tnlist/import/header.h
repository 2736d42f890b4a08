/* Where a table's titles end, and which row is its header. */
#pragma once

#include "tnlist/base/strings.h"
#include "tnlist/import/sample.h"

/* It points into the sample. */
struct header {
    const struct table_row *row; /* NULL without one */
    size_t first_data_row;       /* in the sample */
};

/* `names` are the columns that the user spoke of; the header is the row that has them, if any is not a position. */
MUST_CHECK bool header_find(const struct sample *sample, const struct strings *names, struct header *header,
                            struct error *error);

/* The column with that heading, or else at that position from 1. */
MUST_CHECK bool header_locate(const struct header *header, struct bytes name, size_t *column, struct error *error);

#define COLUMN_TEXT_SIZE 80

/* For a message: column 2 ("Phone"). Returns `out`. */
const char *header_describe(const struct header *header, size_t column, char out[COLUMN_TEXT_SIZE]);

/* A line that begins with "# ". */
bool row_is_comment(const struct table_row *row);
