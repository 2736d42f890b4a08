/* A table as a stream of rows: text in any usual encoding, line end and separator, or an .xlsx workbook. */
#pragma once

#include <inttypes.h>

#include "tnlist/import/source.h"

/* {0} finds everything out from the file. */
struct table_options {
    const char *encoding; /* an iconv name, for text without a byte-order mark */
    char separator;
    const char *sheet; /* its name, or its position from 1 */

    /* Called now and then with bytes read. The total is 0 when unknown. */
    void (*on_progress)(void *context, uint64_t done, uint64_t total);
    void *progress_context;
};

/* Cells are trimmed UTF-8, and last until the visitor returns. The last cell is never blank, so no row is. */
struct table_row {
    const struct bytes *cells;
    size_t count;
    const char *file;
    const char *unit;         /* "line" or "row" */
    uint64_t line;            /* where it begins, from 1 */
    bool encoding_is_assumed; /* it was not UTF-8 and no encoding was given, so it was read as Windows-1252 */
};

/* Returning false stops the reading, with the error as it is. */
typedef bool table_visitor(void *context, const struct table_row *row, struct error *error);

/* "-" is standard input. The header and titles are rows like any other. */
MUST_CHECK bool table_read(const char *path, const struct table_options *options, table_visitor *visit, void *context,
                           struct error *error);
MUST_CHECK bool table_read_source(struct source *source, const struct table_options *options, table_visitor *visit,
                                  void *context, struct error *error);

/* Empty past the row's end. */
struct bytes table_cell(const struct table_row *row, size_t column);

/* Whatever the case, and however accents are composed. */
bool table_cell_is(struct bytes cell, struct bytes text);

/* Puts "numbers.csv, line 7: " before the message, and is false. */
#define fail_in_row(error, row) fail_in(error, "%s, %s %" PRIu64, (row)->file, (row)->unit, (row)->line)
