#include "tnlist/import/header.h"

#include <stdio.h>
#include <unictype.h>

#include "tnlist/base/limits.h"
#include "tnlist/base/text.h"
#include "tnlist/import/heading.h"
#include "tnlist/import/spelling.h"
#include "tnlist/list.h"

enum {
    SHOWN_SIZE = 48,
    MOST_HEADINGS = 256, /* looked at in one row */
};

/* A spreadsheet's errors, such as #N/A, are in capitals. */
static bool begins_word(struct bytes text)
{
    return text.size > 1 && uc_is_alpha(text.data[0]) && uc_is_lower(text.data[1]);
}

bool row_is_comment(const struct table_row *row)
{
    struct bytes cell = row->cells[0];

    if (cell.size == 0 || cell.data[0] != '#')
        return false;
    return cell.size > 1 ? cell.data[1] == ' ' || (row->count == 1 && begins_word(bytes_skip(cell, 1)))
                         : row->count == 1;
}

static size_t count_filled(const struct table_row *row)
{
    size_t count = 0;

    for (size_t i = 0; i < row->count; i++)
        count += row->cells[i].size > 0;
    return count;
}

/* A lone short number is data too: nothing else on its line could be. */
static bool is_data(const struct table_row *row)
{
    struct bytes last = row->cells[row->count - 1];
    struct spelling spelling;

    return !row_is_comment(row) &&
           (row_find(row, cell_resembles_number) != NO_COLUMN || bytes_start_with_any_case(last, SPC_PREFIX) ||
            (count_filled(row) == 1 &&
             spelling_read(bytes_take(last, bytes_find(last, "..")), &spelling) == SPELLING_GOOD));
}

static size_t count_known_headings(const struct table_row *row)
{
    size_t count = 0;

    for (size_t i = 0; i < row->count && i < MOST_HEADINGS; i++) {
        struct heading heading = heading_read(row->cells[i]);
        count += heading.role == ROLE_NONE ? 0 : heading.is_vague ? 1 : 2;
    }
    return count;
}

/* "Phone numbers" alone, above rows whose numbers are in another column. */
static bool is_mere_title(const struct table_row *heading, const struct table_row *data)
{
    return count_filled(heading) == 1 && row_find(data, cell_is_number) != NO_COLUMN &&
           !cell_resembles_number(table_cell(data, heading->count - 1));
}

/* The row with the most known headings, before the data that follows any. A title may have one too. */
static void find_by_headings(const struct sample *sample, struct header *header)
{
    size_t most = 0;
    bool data_came_first = false;

    for (size_t i = 0; i < sample->count; i++) {
        const struct table_row *row = &sample->rows[i];
        bool has_data = is_data(row);
        if (row_is_comment(row) && (data_came_first || header->row != NULL))
            continue;
        if (header->row != NULL && (has_data || row_find(row, cell_is_digits) != NO_COLUMN)) {
            if (is_mere_title(header->row, row))
                header->row = NULL;
            return;
        }

        size_t known = has_data ? 0 : count_known_headings(row);
        bool follows_title = header->row != NULL && count_filled(header->row) == 1 && count_filled(row) > 1;
        if ((known > 0 && known >= most) || follows_title) {
            *header = (struct header){row, i + 1};
            most = known;
        }
        data_came_first |= has_data;
    }
}

/* What stands for a value that is missing or went wrong is no heading. */
static bool is_spoilt_value(struct bytes cell)
{
    static const char *const placeholders[] = {"n/a", "na", "nan", "inf", "null", "none", "tbd", "unknown", "-", "?"};

    for (size_t i = 0; i < COUNT_OF(placeholders); i++)
        if (bytes_is_any_case(cell, placeholders[i]))
            return true;
    return (cell.size > 1 && cell.data[0] == '#') || cell_has_long_digits(cell);
}

static size_t first_row_with(const struct sample *sample, bool (*test)(const struct table_row *row))
{
    size_t index = 0;

    while (index < sample->count && !test(&sample->rows[index]))
        index++;
    return index;
}

static bool has_digits(const struct table_row *row)
{
    return row_find(row, cell_is_digits) != NO_COLUMN;
}

static void find_by_data(const struct sample *sample, struct header *header)
{
    size_t first = first_row_with(sample, is_data);

    if (first == sample->count)
        first = first_row_with(sample, has_digits);
    if (first == sample->count) {
        *header = (struct header){&sample->rows[0], 1};
        return;
    }

    size_t column = row_find(&sample->rows[first], cell_resembles_number);
    for (; first > 0 && !row_is_comment(&sample->rows[first - 1]); first--) {
        const struct table_row *above = &sample->rows[first - 1];
        struct bytes cell = table_cell(above, column);
        if (count_filled(above) == 1 && (cell_has_long_digits(cell) || !is_spoilt_value(cell)))
            break;
        if (!is_spoilt_value(cell)) {
            header->row = above;
            break;
        }
    }
    header->first_data_row = first;
}

static size_t find_heading(const struct table_row *row, struct bytes name, size_t from)
{
    for (size_t column = from; row != NULL && column < row->count; column++)
        if (table_cell_is(row->cells[column], spelling_trim(name)))
            return column;
    return NO_COLUMN;
}

static void find_by_names(const struct sample *sample, const struct strings *names, struct header *header)
{
    size_t most = 0;

    for (size_t i = 0; i < sample->count; i++) {
        size_t found = 0;
        for (size_t j = 0; j < names->count; j++) {
            struct bytes name = bytes_of(names->items[j]);
            found += !cell_is_digits(name) && find_heading(&sample->rows[i], name, 0) != NO_COLUMN;
        }
        if (found > most) {
            *header = (struct header){&sample->rows[i], i + 1};
            most = found;
        }
    }
}

bool header_find(const struct sample *sample, const struct strings *names, struct header *header, struct error *error)
{
    *header = (struct header){0};
    find_by_names(sample, names, header);
    if (header->row == NULL)
        find_by_headings(sample, header);
    if (header->row == NULL)
        find_by_data(sample, header);
    for (size_t i = 0; header->row != NULL && i + 1 < header->first_data_row; i++) {
        if (cell_is_number(sample->rows[i].cells[0])) {
            error_set(error, REASON_INPUT_INVALID,
                      "a number stands above the header on %s %" PRIu64 "; move it below, or remove one of the two",
                      header->row->unit, header->row->line);
            return fail_in_row(error, &sample->rows[i]);
        }
    }
    return true;
}

static bool fail_unknown_column(const struct header *header, struct bytes name, struct error *error)
{
    struct buffer list = {0};

    if (header->row == NULL)
        return fail(error, REASON_INPUT_INVALID, "no header has a column \"%.*s\"; give its position, from 1",
                    BYTES_FORMAT(name));
    for (size_t i = 0; i < header->row->count && list.size < ERROR_MESSAGE_SIZE; i++)
        buffer_printf(&list, "%s\"%.*s\"", i > 0 ? ", " : "", BYTES_FORMAT(header->row->cells[i]));
    error_set(error, REASON_INPUT_INVALID, "there is no column \"%.*s\"; give a position from 1, %sor one of %s",
              BYTES_FORMAT(name), header->row->encoding_is_assumed ? "the file's --encoding, " : "",
              buffer_text(&list));
    buffer_free(&list);
    return false;
}

bool header_locate(const struct header *header, struct bytes name, size_t *column, struct error *error)
{
    uint64_t position;

    *column = find_heading(header->row, name, 0);
    if (*column != NO_COLUMN)
        return find_heading(header->row, name, *column + 1) == NO_COLUMN ||
               fail(error, REASON_INPUT_INVALID, "two columns are called \"%.*s\"; give the position of one, from 1",
                    BYTES_FORMAT(name));
    if (!bytes_to_unsigned(name, LIMIT_INVENTORY_LINE_SIZE, &position) || position == 0)
        return fail_unknown_column(header, name, error);
    *column = position - 1;
    return true;
}

const char *header_describe(const struct header *header, size_t column, char out[COLUMN_TEXT_SIZE])
{
    char shown[SHOWN_SIZE];

    if (header->row == NULL || table_cell(header->row, column).size == 0)
        snprintf(out, COLUMN_TEXT_SIZE, "column %zu", column + 1);
    else
        snprintf(out, COLUMN_TEXT_SIZE, "column %zu (\"%s\")", column + 1,
                 text_excerpt(header->row->cells[column], shown, sizeof shown));
    return out;
}
