#include "tnlist/import/row_builder.h"

#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"
#include "tnlist/import/spelling.h"

void row_builder_add(struct row_builder *rows, size_t column, struct bytes cell)
{
    cell = spelling_trim(cell);
    if (cell.size == 0)
        return;
    buffer_append(&rows->text, cell);

    struct bytes *added = (void *)buffer_extend(&rows->cells, (column + 1 - rows->count) * sizeof *added);
    for (; added != NULL && rows->count <= column; rows->count++)
        added++->size = rows->count == column ? cell.size : 0;
}

bool row_builder_end(struct row_builder *rows, struct error *error)
{
    struct bytes *cells = (void *)rows->cells.data;

    if (!buffer_check(&rows->text, error) || !buffer_check(&rows->cells, error))
        return false;
    for (size_t i = 0, offset = 0; i < rows->count; offset += cells[i++].size)
        cells[i].data = rows->text.data + offset;
    rows->row.cells = cells;
    rows->row.count = rows->count;

    bool ok = rows->count == 0 || rows->visit(rows->context, &rows->row, error);
    buffer_truncate(&rows->text, 0);
    buffer_truncate(&rows->cells, 0);
    rows->count = 0;
    rows->row.encoding_is_assumed = false;
    return ok;
}

bool row_builder_refuse_length(const struct row_builder *rows, const char *advice, struct error *error)
{
    char limit[SIZE_TEXT_SIZE];

    error_set(error, REASON_INPUT_INVALID, "it is longer than the limit of %s; %s",
              size_format(LIMIT_INVENTORY_LINE_SIZE, limit), advice);
    return fail_in_row(error, &rows->row);
}

void row_builder_free(struct row_builder *rows)
{
    buffer_free(&rows->text);
    buffer_free(&rows->cells);
}
