/* Gathers a row's cells as a parser finds them, and hands the row to a table's visitor. */
#pragma once

#include "tnlist/import/table.h"

struct row_builder {
    struct table_row row; /* the parser keeps its line up to date */
    table_visitor *visit;
    void *context;
    struct buffer text;  /* the cells, back to back */
    struct buffer cells; /* a struct bytes for each, which gets its pointer once the text has stopped moving */
    size_t count;
};

/* Columns ascend, and those left out are blank. A lack of memory shows when the row ends. */
void row_builder_add(struct row_builder *rows, size_t column, struct bytes cell);

/* Visits the row unless it is blank, and begins the next. */
MUST_CHECK bool row_builder_end(struct row_builder *rows, struct error *error);

/* Refuses the current row for passing LIMIT_INVENTORY_LINE_SIZE. Returns false. */
bool row_builder_refuse_length(const struct row_builder *rows, const char *advice, struct error *error);

void row_builder_free(struct row_builder *rows);
