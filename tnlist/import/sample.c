#include "tnlist/import/sample.h"

#include <stdlib.h>
#include <string.h>

#include "tnlist/import/dialling.h"
#include "tnlist/import/spelling.h"

enum {
    VANITY_DIGITS = 4,       /* of 1-800-FLOWERS */
    SHORTEST_WHOLE_PART = 4, /* since 555.0100 is a number */
};

bool sample_add(struct sample *sample, const struct table_row *row, struct error *error)
{
    size_t size = row->count * sizeof *row->cells;

    for (size_t i = 0; i < row->count; i++)
        size += row->cells[i].size;

    struct bytes *cells = malloc(size + 1);
    if (cells == NULL)
        return fail_memory(error);

    uint8_t *text = (uint8_t *)(cells + row->count);
    for (size_t i = 0; i < row->count; i++) {
        cells[i] = (struct bytes){text, row->cells[i].size};
        text = mempcpy(text, row->cells[i].data, row->cells[i].size);
    }
    sample->storage[sample->count] = cells;
    sample->rows[sample->count] = *row;
    sample->rows[sample->count++].cells = cells;
    if (row->count > sample->width)
        sample->width = row->count;
    return true;
}

void sample_free(struct sample *sample)
{
    for (size_t i = 0; i < sample->count; i++)
        free(sample->storage[i]);
    sample->count = 0;
}

/* An amount, or a date with its time of day as a workbook stores it: 45000.5123. */
static bool is_decimal_fraction(struct bytes cell)
{
    struct bytes whole = bytes_split(&cell, '.');
    uint64_t value;

    return whole.size >= SHORTEST_WHOLE_PART && whole.size <= SHORT_CODE_LENGTH && whole.data[0] != '0' &&
           bytes_to_unsigned(whole, UINT64_MAX, &value) && bytes_to_unsigned(cell, UINT64_MAX, &value);
}

bool cell_is_number(struct bytes cell)
{
    struct spelling spelling;

    if (cell.size < strlen("1E+10") || is_decimal_fraction(cell))
        return false;

    enum spelling_fault fault = spelling_read(bytes_take(cell, bytes_find(cell, "..")), &spelling);
    return fault == SPELLING_SCIENTIFIC || fault == SPELLING_HYPHENATED_PAIR ||
           (fault == SPELLING_GOOD && spelling.length > SHORT_CODE_LENGTH && spelling.length <= TN_MAX_LENGTH + 3);
}

bool cell_resembles_number(struct bytes cell)
{
    struct spelling spelling;
    enum spelling_fault fault = spelling_read(cell, &spelling);
    size_t digits = 0;

    if (fault == SPELLING_DATE || fault == SPELLING_NO_DIGIT || is_decimal_fraction(cell))
        return false;
    for (size_t i = 0; i < cell.size; i++)
        digits += cell.data[i] >= '0' && cell.data[i] <= '9';
    return cell_is_number(cell) || spelling.has_plus || spelling.length > SHORT_CODE_LENGTH ||
           (digits > SHORT_CODE_LENGTH && 3 * digits > 2 * cell.size) ||
           (fault == SPELLING_LETTER && spelling.length >= VANITY_DIGITS && !bytes_contain(cell, " "));
}

bool cell_read_whole(struct bytes cell, uint64_t maximum, uint64_t *value)
{
    struct bytes fraction = spelling_unquote(cell);
    struct bytes whole = bytes_split(&fraction, '.');
    struct bytes rest = whole;
    struct spelling spelling;

    if (whole.size == 0)
        return false;
    if (fraction.size > 0 && !bytes_is(fraction, "0") && !bytes_is(fraction, "00"))
        return false;
    if (!bytes_to_unsigned(bytes_split(&rest, ','), maximum, value))
        return !bytes_contain(whole, "-") && spelling_read(whole, &spelling) == SPELLING_GOOD &&
               spelling.wildcards == 0 &&
               bytes_to_unsigned((struct bytes){spelling.digits, spelling.length}, maximum, value);
    while (rest.size > 0) {
        struct bytes group = bytes_split(&rest, ',');
        uint64_t units;
        if (rest.size == 0 && (bytes_is(group, "0") || bytes_is(group, "00")))
            break;
        if (group.size != 3 || !bytes_to_unsigned(group, 999, &units) || *value > maximum / 1000)
            return false;
        *value = *value * 1000 + units;
    }
    return *value <= maximum;
}

bool cell_is_digits(struct bytes cell)
{
    uint64_t value;

    return cell_read_whole(cell, UINT64_MAX, &value);
}

bool cell_has_long_digits(struct bytes cell)
{
    size_t run = 0;

    for (size_t i = 0; i < cell.size && run <= SHORT_CODE_LENGTH; i++)
        run = cell.data[i] >= '0' && cell.data[i] <= '9' ? run + 1 : 0;
    return run > SHORT_CODE_LENGTH || cell_is_number(cell);
}

size_t row_find(const struct table_row *row, cell_test *test)
{
    for (size_t column = 0; column < row->count; column++)
        if (test(row->cells[column]))
            return column;
    return NO_COLUMN;
}

size_t sample_count(const struct sample *sample, size_t first_row, size_t column, cell_test *test)
{
    size_t count = 0;

    for (size_t i = first_row; i < sample->count; i++)
        count += column < sample->rows[i].count && test(sample->rows[i].cells[column]);
    return count;
}
