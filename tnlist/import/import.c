#include "tnlist/import/import.h"

#include <string.h>

#include "tnlist/base/limits.h"
#include "tnlist/codec.h"
#include "tnlist/import/filter.h"
#include "tnlist/import/row_numbers.h"
#include "tnlist/import/spelling.h"

#define MISSPELT "--where %s compares text, and some rows have \"%s\"; if that is the same, give a --where for it too"

struct importer {
    const struct import_options *options;
    struct tn_list *list; /* what is read goes here, or else into the map */
    struct spc_map *map;
    struct import_report *report;
    struct strings names; /* of the columns that the options speak of */
    struct filter filter;
    struct sample sample;
    struct header header;
    struct layout layout;
    bool has_layout;
    struct number_reader reader;
    bool has_warned_of_skipping;
};

static bool skip_row(struct importer *importer, const struct table_row *row, struct error *error)
{
    size_t column =
        importer->has_warned_of_skipping || row_is_comment(row) ? NO_COLUMN : row_find(row, cell_has_long_digits);

    importer->report->rows_skipped++;
    if (column == NO_COLUMN)
        return true;
    importer->has_warned_of_skipping = true;
    return add_warning(&importer->report->warnings, error,
                       "%s, %s %" PRIu64 ": skipped, like any row with no number in its place, though column %zu has "
                       "\"%.*s\"",
                       row->file, row->unit, row->line, column + 1, BYTES_FORMAT(row->cells[column]));
}

/* Files that were joined, and printed reports, have their header more than once. */
static bool repeats_header(const struct importer *importer, const struct table_row *row)
{
    const struct table_row *header = importer->header.row;

    if (header == NULL || header->count != row->count)
        return false;
    for (size_t i = 0; i < row->count; i++)
        if (!bytes_equal(row->cells[i], header->cells[i]))
            return false;
    return true;
}

/* What stands outside the columns that were judged must not be a number, or the rest of one. */
static bool check_other_cells(const struct importer *importer, const struct table_row *row, struct error *error)
{
    const struct table_row *header = importer->header.row;
    const struct layout *layout = &importer->layout;
    size_t width = header != NULL ? header->count : SIZE_MAX;

    for (size_t column = layout->is_by_cells ? 0 : width; column < row->count && !layout->was_chosen; column++) {
        if (layout_uses(layout, column))
            continue;
        if (layout->is_by_cells && cell_is_number(row->cells[column]))
            return layout_refuse_pair(&importer->header, layout->columns[ROLE_FIRST], column, error);
        if (column >= width && (cell_is_number(row->cells[column]) ||
                                (layout_uses(layout, column - 1) && cell_is_digits(row->cells[column]))))
            return fail(error, REASON_INPUT_INVALID,
                        "\"%.*s\" stands in column %zu, beyond the header; quote any cell that has the separator in "
                        "it, or pick the numbers with --column",
                        BYTES_FORMAT(row->cells[column]), column + 1);
    }
    return true;
}

static bool is_total_label(struct bytes cell)
{
    static const char *const labels[] = {"total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt"};
    struct bytes word = bytes_trim(bytes_split(&cell, ':'));

    for (size_t i = 0; i < COUNT_OF(labels); i++)
        if (bytes_is_any_case(word, labels[i]))
            return true;
    return false;
}

/* A count or a sum under the numbers looks like one more of them. */
static bool check_not_total(const struct table_row *row, struct bytes first, struct error *error)
{
    return row->count == 1 || row_find(row, is_total_label) == NO_COLUMN || bytes_start_with(first, "+") ||
           fail(error, REASON_INPUT_INVALID,
                "it looks like a total; remove it or leave it out with --where, or write its number with + if it is "
                "one");
}

static bool add_row(struct importer *importer, const struct table_row *row, struct error *error)
{
    struct bytes first = table_cell(row, importer->layout.columns[ROLE_FIRST]);
    struct tn_set *numbers;
    struct tn_range range;

    if (importer->map != NULL) {
        struct bytes spc = spelling_unquote(table_cell(row, importer->layout.columns[ROLE_SPC]));
        if (!spc_check(spc, error) || !spc_map_entry(importer->map, spc, &numbers, error))
            return false;
    } else if (bytes_start_with_any_case(first, SPC_PREFIX)) {
        return tn_list_add_spc(importer->list, bytes_trim(bytes_skip(first, strlen(SPC_PREFIX))), error);
    } else {
        numbers = &importer->list->numbers;
    }
    return check_not_total(row, first, error) &&
           row_read_numbers(&importer->layout, row, &importer->reader, &range, error) &&
           tn_set_add(numbers, range, error);
}

static bool take_data_row(struct importer *importer, const struct table_row *row, struct error *error)
{
    bool is_comment = row_is_comment(row) && (importer->layout.columns[ROLE_FIRST] == 0 || row->count == 1 ||
                                              !cell_is_number(table_cell(row, importer->layout.columns[ROLE_FIRST])));

    if (is_comment || repeats_header(importer, row))
        return skip_row(importer, row, error);
    if (!filter_selects(&importer->filter, row)) {
        importer->report->rows_unselected++;
        return true;
    }
    if (!check_other_cells(importer, row, error))
        return fail_in_row(error, row);
    if (row_lacks_numbers(&importer->layout, row))
        return skip_row(importer, row, error);
    importer->report->rows++;
    return add_row(importer, row, error) || fail_in_row(error, row);
}

static bool find_layout(struct importer *importer, struct error *error)
{
    const struct sample *sample = &importer->sample;
    const struct header *header = &importer->header;
    char column[COLUMN_TEXT_SIZE];

    if (!header_find(sample, &importer->names, &importer->header, error))
        return false;

    const struct table_row *row = header->row != NULL ? header->row : &sample->rows[header->first_data_row];
    bool ok =
        filter_bind(&importer->filter, header, error) &&
        (importer->map != NULL ? layout_find_with_spc(sample, header, &importer->layout, error)
                               : layout_find(sample, header, importer->options->columns, &importer->layout, error));
    if (!ok)
        return fail_in_row(error, row);
    return importer->layout.unused == NO_COLUMN ||
           add_warning(
               &importer->report->warnings, error, "%s: %s is not read; give %s", row->file,
               header_describe(header, importer->layout.unused, column),
               importer->layout.columns[ROLE_NPA] != NO_COLUMN
                   ? "--block-column if it holds thousands blocks, or --npa-column and --first-column if last digits"
                   : "--count-column if it counts the numbers from each row's first");
}

static bool take_sample(struct importer *importer, struct error *error)
{
    bool ok = find_layout(importer, error);

    importer->has_layout = true;
    for (size_t i = 0; ok && i < importer->sample.count; i++) {
        const struct table_row *row = &importer->sample.rows[i];
        if (i >= importer->header.first_data_row)
            ok = take_data_row(importer, row, error);
        else if (row != importer->header.row)
            ok = skip_row(importer, row, error);
    }
    return ok;
}

static bool take_row(void *context, const struct table_row *row, struct error *error)
{
    struct importer *importer = context;

    if (importer->has_layout)
        return take_data_row(importer, row, error);
    return sample_add(&importer->sample, row, error) &&
           (importer->sample.count < SAMPLE_ROWS || take_sample(importer, error));
}

static bool judge_result(const struct importer *importer, const char *file, struct error *error)
{
    const struct condition *unseen = filter_unseen(&importer->filter);
    const struct condition *misspelt = filter_misspelt(&importer->filter);
    struct import_report *report = importer->report;

    if (report->rows == 0 && misspelt != NULL && !misspelt->is_negated)
        return fail(error, REASON_INPUT_INVALID, "%s has no numbers left: " MISSPELT, file, misspelt->text,
                    misspelt->lookalike);
    if (report->rows == 0 && report->rows_unselected == 0)
        return fail(error, REASON_INPUT_INVALID, "%s has no numbers; %s", file,
                    importer->sample.count == 0 ? "it is empty" : "check the file, or pick their --column");
    if (report->rows == 0 && unseen != NULL && !unseen->is_negated)
        return fail(error, REASON_INPUT_INVALID,
                    "%s has no numbers left, since no row has %s; check the value, and the file's --encoding", file,
                    unseen->text);
    if (report->rows == 0)
        return fail(error, REASON_INPUT_INVALID, "%s has no numbers in rows that meet every --where; check them", file);
    return (misspelt == NULL ||
            add_warning(&report->warnings, error, "%s: " MISSPELT, file, misspelt->text, misspelt->lookalike)) &&
           (unseen == NULL || unseen == misspelt ||
            add_warning(&report->warnings, error, "%s: no row has the value of --where %s", file, unseen->text)) &&
           number_reader_warn(&importer->reader, file, &report->warnings, error);
}

static bool import_table(struct importer *importer, struct source *source, struct error *error)
{
    const struct import_options *options = importer->options;
    bool ok = filter_parse(&importer->filter, options->conditions, &importer->names, error);

    importer->reader.dialling = options->dialling;
    for (size_t role = 0; ok && role < ROLE_COUNT; role++)
        ok = options->columns[role] == NULL || strings_add(&importer->names, bytes_of(options->columns[role]), error);
    ok = ok && table_read_source(source, &options->table, take_row, importer, error) &&
         (importer->has_layout || importer->sample.count == 0 || take_sample(importer, error)) &&
         judge_result(importer, source->name, error);
    sample_free(&importer->sample);
    filter_free(&importer->filter);
    strings_free(&importer->names);
    return ok;
}

bool tn_list_import(struct source *source, const struct import_options *options, struct tn_list *list,
                    struct import_report *report, struct error *error)
{
    struct importer importer = {.options = options, .list = list, .report = report};
    enum source_format format = source_format(source);

    if (format == SOURCE_CERTIFICATE)
        return fail(error, REASON_INPUT_INVALID,
                    "%s is a certificate or key, not a file of numbers; `stirca tnlist decode` prints a certificate's",
                    source->name);
    if (format == SOURCE_TN_LIST && options->conditions != NULL && options->conditions->count > 0 &&
        !add_warning(&report->warnings, error, "%s is a DER list, which has no rows for --where; all of it is read",
                     source->name))
        return false;
    if (format == SOURCE_TN_LIST)
        return source_read_all(source, LIMIT_TN_LIST_SIZE, error) &&
               (tn_list_decode(buffer_bytes(&source->pending), list, error) || fail_in(error, "%s", source->name));
    if (!import_table(&importer, source, error))
        return false;
    tn_list_normalize(list);
    return true;
}

bool spc_map_load(const char *path, struct spc_map *map, struct error *error)
{
    const struct import_options options = {0};
    struct import_report report = {0};
    struct importer importer = {.options = &options, .map = map, .report = &report};
    struct source source;
    bool ok = source_open(&source, path, error) && import_table(&importer, &source, error);

    spc_map_normalize(map);
    strings_free(&report.warnings);
    source_close(&source);
    return ok;
}
