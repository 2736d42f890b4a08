#include "ca/cli/batch/order_table.h"

#include <stdlib.h>
#include <string.h>

#include "ca/cli/batch/columns.h"
#include "ca/cli/issue/issuing.h"
#include "tnlist/base/array.h"
#include "tnlist/base/text.h"

#define SURE_SEPARATORS ";\r\n"
#define ANY_SEPARATOR "," SURE_SEPARATORS

enum {
    MOST_ROWS = 100000 /* a dry run holds them all at once */
};

/* Titles may come first. Where --csr gives the request, any known heading will do. */
static bool is_header(const struct order_table *table, const struct table_row *row)
{
    for (size_t i = 0; i < row->count; i++) {
        const struct order_column *column = order_column_find(row->cells[i]);
        if (column != NULL && (column->flag == &flag_csr || argument_given(table->arguments, &flag_csr)))
            return true;
    }
    return false;
}

static bool check_single(const struct order_table *table, size_t index, struct error *error)
{
    const struct order_column *column = table->columns[index];
    bool repeats = column->flag->use == FLAG_REPEATS && column->kind != CELL_FIRST && column->kind != CELL_LAST;

    for (size_t i = 0; !repeats && i < index; i++)
        if (table->columns[i] != NULL && table->columns[i]->flag == column->flag &&
            table->columns[i]->kind == column->kind)
            return fail(error, REASON_INPUT_INVALID, "columns %zu and %zu are both \"%s\"; remove one", i + 1,
                        index + 1, column->heading);
    return true;
}

static bool take_header(struct order_table *table, const struct table_row *row, struct error *error)
{
    table->unit = row->unit;
    table->column_count = row->count;
    table->columns = calloc(row->count, sizeof(const struct order_column *));

    bool ok = table->columns != NULL || fail_memory(error);
    for (size_t i = 0; ok && i < row->count; i++) {
        struct bytes heading = row->cells[i];
        table->columns[i] = order_column_find(heading);
        if (table->columns[i] != NULL)
            ok = check_single(table, i, error);
        else if (heading.size > 0 && heading.data[0] != '#')
            ok = order_column_check_ignorable(table->arguments->command, heading, error) &&
                 add_warning(&table->warnings, error, "%s: the column \"%.*s\" is ignored", table->name,
                             BYTES_FORMAT(heading));
    }
    return ok;
}

/* A name that was read in the wrong code page would be signed that way. */
static bool check_encoding(const struct order_table *table, const struct table_row *row, struct error *error)
{
    for (size_t i = 0; row->encoding_is_assumed && i < table->column_count; i++)
        if (table->columns[i] != NULL && !text_is_ascii(table_cell(row, i)))
            return fail(error, REASON_INPUT_INVALID,
                        "the table is not UTF-8, so \"%.*s\" is a guess; if it is right, add --encoding windows-1252, "
                        "or else name the code page or save the table as UTF-8",
                        BYTES_FORMAT(row->cells[i]));
    return true;
}

static bool keep_row(struct order_table *table, const struct table_row *row, struct error *error)
{
    if (table->count == MOST_ROWS)
        return fail(error, REASON_INPUT_INVALID, "a batch has at most %d rows; split the table", MOST_ROWS);

    struct order_row *rows = array_grow(table->rows, table->count, sizeof *rows);
    if (rows == NULL)
        return fail_memory(error);
    table->rows = rows;

    struct order_row *kept = &rows[table->count++];
    bool ok = true;
    *kept = (struct order_row){.line = row->line};
    for (size_t i = 0; ok && i < row->count; i++)
        ok = strings_add(&kept->cells, row->cells[i], error);
    return ok;
}

static bool take_row(void *context, const struct table_row *row, struct error *error)
{
    struct order_table *table = context;
    bool is_comment = row->count == 1 && bytes_start_with(row->cells[0], "#");

    if (table->columns == NULL)
        return !is_header(table, row) || take_header(table, row, error) || fail_in_row(error, row);
    return is_comment || (check_encoding(table, row, error) && keep_row(table, row, error)) || fail_in_row(error, row);
}

bool order_table_read(const struct arguments *arguments, const char *path, struct order_table *table,
                      struct error *error)
{
    const char *slash = strrchr(path, '/');
    struct import_options options;

    table->arguments = arguments;
    table->name = file_display_name(path);
    table->folder = strndup(path, slash != NULL ? (size_t)(slash - path) + 1 : 0);
    return (table->folder != NULL || fail_memory(error)) && import_options_from_arguments(arguments, &options, error) &&
           table_read(path, &options.table, take_row, table, error) &&
           (table->columns != NULL ||
            fail(error, REASON_INPUT_INVALID,
                 "%s has no header with a column \"csr\"; begin it with a line such as holder,csr,tn,out",
                 table->name)) &&
           (table->count > 0 || fail(error, REASON_INPUT_INVALID, "%s has no row below its header", table->name));
}

static bool add_joined(struct strings *values, const char *left, const char *joint, const char *right,
                       struct error *error)
{
    struct buffer text = {0};

    buffer_printf(&text, "%s%s%s", left, joint, right);

    bool ok = buffer_check(&text, error) && strings_add(values, buffer_bytes(&text), error);
    buffer_free(&text);
    return ok;
}

static bool add_words(struct strings *values, const char *cell, const char *separators, struct error *error)
{
    size_t count = values->count;

    for (const char *rest = cell; *rest != '\0'; rest += *rest != '\0') {
        size_t length = strcspn(rest, separators);
        struct bytes word = bytes_trim(bytes_take(bytes_of(rest), length));
        if (word.size > 0 && !strings_add(values, word, error))
            return false;
        rest += length;
    }
    return values->count > count || fail(error, REASON_INPUT_INVALID, "\"%s\" holds no value", cell);
}

/* "12,025,550,100" and "1,20256E+10" are a spreadsheet's spellings of one number, not lists of short ones. */
static bool add_numbers(struct strings *values, const char *cell, struct error *error)
{
    struct strings parts = {0};
    bool ok = add_words(&parts, cell, ANY_SEPARATOR, error);
    bool has_short_part = false;

    for (size_t i = 0; i < parts.count; i++)
        has_short_part |= strlen(parts.items[i]) <= SHORT_CODE_LENGTH;
    strings_free(&parts);
    return ok && add_words(values, cell, has_short_part ? SURE_SEPARATORS : ANY_SEPARATOR, error);
}

static bool read_switch(const char *cell, bool *is_on, struct error *error)
{
    static const char *const answers[] = {"no", "yes", "false", "true", "n", "y", "0", "1"};

    for (size_t i = 0; i < COUNT_OF(answers); i++) {
        *is_on = i % 2 == 1;
        if (bytes_is_any_case(bytes_of(cell), answers[i]))
            return true;
    }
    return fail(error, REASON_INPUT_INVALID, "\"%s\" is neither yes nor no", cell);
}

static const char *cell_of_kind(const struct order_table *table, const struct order_row *row, enum cell_kind kind)
{
    for (size_t i = 0; i < row->cells.count && i < table->column_count; i++)
        if (table->columns[i] != NULL && table->columns[i]->kind == kind)
            return row->cells.items[i];
    return "";
}

static bool add_cell(const struct order_table *table, const struct order_row *row, size_t index, struct strings *values,
                     struct error *error)
{
    const char *cell = row->cells.items[index];
    const char *last = cell_of_kind(table, row, CELL_LAST);
    bool is_on;

    switch (table->columns[index]->kind) {
    case CELL_PATH:
        if (strcmp(cell, "-") == 0)
            return fail(error, REASON_INPUT_INVALID, "\"-\" is not a file; name one, or leave the cell blank");
        return add_joined(values, cell[0] == '/' ? "" : table->folder, "", cell, error);
    case CELL_WORDS:
        return add_words(values, cell, ANY_SEPARATOR, error);
    case CELL_NUMBERS:
        return add_numbers(values, cell, error);
    case CELL_FIRST:
        return add_joined(values, cell, *last != '\0' ? ".." : "", last, error);
    case CELL_LAST:
        return *cell_of_kind(table, row, CELL_FIRST) != '\0' ||
               fail(error, REASON_INPUT_INVALID, "%s ends a range that has no \"first\"", cell);
    case CELL_SWITCH:
        return read_switch(cell, &is_on, error) && (!is_on || strings_add(values, bytes_of(""), error));
    default:
        return strings_add(values, bytes_of(cell), error);
    }
}

static const struct flag *flag_set_by(const struct order_table *table, const struct order_row *row, size_t index)
{
    return table->columns[index] != NULL && row->cells.items[index][0] != '\0' ? table->columns[index]->flag : NULL;
}

/* A cell replaces its flag. The scope is one thing, so a cell with any part of it replaces all three. */
static bool copy_defaults(const struct order_table *table, const struct order_row *row, struct arguments *arguments,
                          struct error *error)
{
    bool ok = arguments_copy_flags(table->arguments, arguments, error);

    for (size_t i = 0; ok && i < row->cells.count && i < table->column_count; i++) {
        const struct flag *flag = flag_set_by(table, row, i);
        bool is_scope = flag == &flag_tn || flag == &flag_tn_file || flag == &flag_spc;
        arguments_drop(arguments, is_scope ? FLAGS(&flag_tn, &flag_tn_file, &flag_spc) : FLAGS(flag));
    }
    if (ok)
        arguments_drop(arguments, FLAGS(TABLE_FLAGS)); /* they describe this table, not the files that it names */
    return ok;
}

bool order_table_arguments(const struct order_table *table, const struct order_row *row, struct arguments *arguments,
                           struct error *error)
{
    bool ok = copy_defaults(table, row, arguments, error) &&
              (row->cells.count <= table->column_count ||
               fail(error, REASON_INPUT_INVALID,
                    "the row has %zu cells, and the header only %zu; put quotes around a cell that holds the separator",
                    row->cells.count, table->column_count));

    for (size_t i = 0; ok && i < row->cells.count; i++) {
        const struct flag *flag = flag_set_by(table, row, i);
        ok = flag == NULL || add_cell(table, row, i, argument_values_to_edit(arguments, flag), error) ||
             fail_in(error, "%s", table->columns[i]->heading);
    }
    return ok && (argument_given(arguments, &flag_csr) ||
                  fail(error, REASON_INPUT_INVALID, "the row names no certificate request; fill in its \"csr\""));
}

void order_table_free(struct order_table *table)
{
    for (size_t i = 0; i < table->count; i++)
        strings_free(&table->rows[i].cells);
    free(table->rows);
    free(table->columns);
    free(table->folder);
    strings_free(&table->warnings);
}
