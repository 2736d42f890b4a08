#include "tnlist/import/table.h"

#include <unicase.h>
#include <uninorm.h>

#include "tnlist/base/text.h"
#include "tnlist/import/delimited.h"
#include "tnlist/import/workbook.h"

bool table_read_source(struct source *source, const struct table_options *options, table_visitor *visit, void *context,
                       struct error *error)
{
    bool is_workbook = source_format(source) == SOURCE_ZIP;
    struct row_builder rows = {
        .row = {.file = source->name, .unit = is_workbook ? "row" : "line"},
        .visit = visit,
        .context = context,
    };
    bool ok =
        is_workbook ? workbook_read(source, options, &rows, error) : delimited_read(source, options, &rows, error);

    row_builder_free(&rows);
    return ok;
}

bool table_read(const char *path, const struct table_options *options, table_visitor *visit, void *context,
                struct error *error)
{
    struct source source;
    bool ok = source_open(&source, path, error) && table_read_source(&source, options, visit, context, error);

    source_close(&source);
    return ok;
}

struct bytes table_cell(const struct table_row *row, size_t column)
{
    return column < row->count ? row->cells[column] : (struct bytes){0};
}

bool table_cell_is(struct bytes cell, struct bytes text)
{
    int order;

    if (cell.size == 0 || text.size == 0)
        return cell.size == text.size;
    if (text_is_ascii(cell) && text_is_ascii(text))
        return bytes_equal_any_case(cell, text);
    return u8_casecmp(cell.data, cell.size, text.data, text.size, NULL, UNINORM_NFC, &order) == 0 && order == 0;
}
