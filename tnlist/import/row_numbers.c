#include "tnlist/import/row_numbers.h"

#include <stdio.h>

#include "tnlist/import/spelling.h"

enum {
    CODE_DIGITS = 3,
    NPA_NXX_DIGITS = 6,
    BLOCK_SIZE = 1000,
};

#define fail_cell(error, cell, ...)                                                                                    \
    (error_set(error, REASON_INPUT_INVALID, __VA_ARGS__), fail_about(error, cell), false)

static struct bytes cell_of(const struct layout *layout, const struct table_row *row, enum column_role role)
{
    return table_cell(row, layout->columns[role]);
}

bool row_lacks_numbers(const struct layout *layout, const struct table_row *row)
{
    return cell_of(layout, row, ROLE_FIRST).size == 0 && cell_of(layout, row, ROLE_LAST).size == 0 &&
           cell_of(layout, row, ROLE_NPA).size == 0 && cell_of(layout, row, ROLE_NXX).size == 0 &&
           cell_of(layout, row, ROLE_SIZE).size == 0 && cell_of(layout, row, ROLE_SPC).size == 0;
}

/* Where the row has a last number too, the count has to agree with it. */
static bool apply_count(struct bytes cell, bool has_last, struct tn_range *range, struct error *error)
{
    char text[TN_RANGE_TEXT_SIZE];
    uint64_t count;

    if (cell.size == 0)
        return true;
    if (!cell_read_whole(cell, UINT64_MAX / 2, &count) || count == 0)
        return fail_cell(error, cell, "is not a count; write a whole number from 1, in digits alone");
    if (has_last || range->first != range->last || !tn_is_decimal(range->first))
        return count == range->last - range->first + 1 ||
               fail_cell(error, cell,
                         "is not the count of %s; correct the row, or pick the columns to use with --first-column and "
                         "--last-column",
                         tn_range_format(*range, text));
    if (count - 1 > tn_last_of_length(range->first) - range->first)
        return fail_cell(error, cell, "numbers from %s would grow by a digit (RFC 8226 section 9); correct the count",
                         tn_range_format(*range, text));
    range->last = range->first + count - 1;
    return true;
}

/* The NPA's cell may hold the NXX, and the block, too: 202-555-1. */
static bool read_prefix(struct bytes npa, struct bytes nxx, struct tn_range *range, struct error *error)
{
    struct number_reader reader = {0};
    struct spelling spelling;
    char text[TN_TEXT_SIZE];
    uint64_t area;
    uint64_t office;

    if (nxx.size == 0) {
        if (spelling_read(npa, &spelling) != SPELLING_GOOD || spelling.digits[0] < '2' || spelling.has_symbol ||
            spelling.wildcards > 0 || spelling.length < NPA_NXX_DIGITS || spelling.length > NPA_NXX_DIGITS + 1)
            return fail_cell(error, npa, "is an NPA without its NXX; fill that in, or pick it with --nxx-column");
        snprintf(text, sizeof text, "1%.*s%s", (int)spelling.length, (const char *)spelling.digits,
                 spelling.length == NPA_NXX_DIGITS ? "XXXX" : "XXX");
    } else if (!cell_read_whole(npa, 999, &area) || area < 200) {
        return fail_cell(error, npa, "is not an NPA; write three digits, from 200");
    } else if (!cell_read_whole(nxx, 999, &office) || (office < 200 && spelling_unquote(nxx).size != CODE_DIGITS)) {
        return fail_cell(error, nxx, "is not an NXX; write three digits");
    } else {
        snprintf(text, sizeof text, "1%03u%03uXXXX", (unsigned int)area, (unsigned int)office);
    }
    return tn_read_range(&reader, bytes_of(text), range, error);
}

/* Routing guides write A for a code that is not split into blocks. */
static bool narrow_to_block(struct bytes cell, struct tn_range *range, struct error *error)
{
    struct bytes digit = spelling_unquote(cell);
    uint64_t block;

    if (bytes_is_any_case(digit, "A") || bytes_is_any_case(digit, "all"))
        return true;
    if (bytes_is_any_case(bytes_skip(digit, 1), "XXX") || bytes_is(bytes_skip(digit, 1), "000"))
        digit = bytes_take(digit, 1);
    if (!cell_read_whole(digit, 9, &block))
        return fail_cell(error, cell, "is not a thousands block; write one digit, or A for all ten");
    range->first = range->first - range->first % (LAST_LINE + 1) + block * BLOCK_SIZE;
    range->last = range->first + BLOCK_SIZE - 1;
    return true;
}

static bool narrow_to_lines(struct bytes first, struct bytes last, struct tn_range *range, struct error *error)
{
    tn_t base = range->first - range->first % (LAST_LINE + 1);
    uint64_t low;
    uint64_t high;

    if (!cell_read_whole(first, LAST_LINE, &low))
        return fail_cell(error, first, "is not the last four digits of a number; correct it");
    high = low;
    if (last.size > 0 && (!cell_read_whole(last, LAST_LINE, &high) || high < low))
        return fail_cell(error, last, "is not four digits from %04u up; correct it", (unsigned int)low);
    *range = (struct tn_range){base + low, base + high};
    return true;
}

static bool read_american(const struct layout *layout, const struct table_row *row, struct tn_range *range,
                          struct error *error)
{
    if (!read_prefix(cell_of(layout, row, ROLE_NPA), cell_of(layout, row, ROLE_NXX), range, error))
        return false;
    if (layout->columns[ROLE_FIRST] != NO_COLUMN)
        return narrow_to_lines(cell_of(layout, row, ROLE_FIRST), cell_of(layout, row, ROLE_LAST), range, error);
    return layout->columns[ROLE_BLOCK] == NO_COLUMN || narrow_to_block(cell_of(layout, row, ROLE_BLOCK), range, error);
}

/* A number that lacks its row's country code is national, or was given another country's. */
static bool check_country(struct bytes cell, tn_t number, struct error *error)
{
    char text[TN_TEXT_SIZE];
    char code_text[sizeof "999"];
    uint64_t code;

    if (cell.size == 0 || !cell_read_whole(cell, 999, &code))
        return true;
    snprintf(code_text, sizeof code_text, "%u", (unsigned int)code);
    return bytes_start_with(bytes_of(tn_format(number, text)), code_text) ||
           fail(error, REASON_INPUT_INVALID,
                "%s lacks the row's country code; give --country-code %s, with --where if the file has several, or "
                "pick the numbers with --column to read them as they are",
                text, code_text);
}

bool row_read_numbers(const struct layout *layout, const struct table_row *row, struct number_reader *reader,
                      struct tn_range *range, struct error *error)
{
    struct bytes first = cell_of(layout, row, ROLE_FIRST);
    struct bytes last = cell_of(layout, row, ROLE_LAST);
    bool ok;

    if (layout->columns[ROLE_NPA] != NO_COLUMN)
        ok = read_american(layout, row, range, error);
    else if (last.size > 0 || first.size == 0)
        ok = tn_read_ends(reader, first, last, range, error);
    else
        ok = tn_read_range(reader, first, range, error);
    return ok && apply_count(cell_of(layout, row, ROLE_SIZE), last.size > 0, range, error) &&
           check_country(cell_of(layout, row, ROLE_COUNTRY_CODE), range->first, error);
}
