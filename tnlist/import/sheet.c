#include "tnlist/import/sheet.h"

#include <stdlib.h>
#include <string.h>

#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"

enum {
    MOST_COLUMNS = 16384,
    EXACT_DIGITS = 15, /* that a spreadsheet keeps of a number */
    CELL_COST = 8,     /* of a cell or a gap against the allowance: each takes time, and may take no XML at all */
};

/* A text is the sum of its <t> and <v> elements, leaving out the reading aids in <rPh>. */
struct text_state {
    bool is_inside;
    bool is_phonetic;
};

struct strings_reading {
    struct shared_strings *strings;
    const struct archive *archive;
    struct text_state state;
};

struct sheet_reading {
    struct archive *archive;
    const struct shared_strings *strings;
    struct row_builder *rows;
    struct text_state state;
    struct buffer value;
    size_t next_column;
    enum {
        CELL_NUMBER,
        CELL_SHARED,
        CELL_BOOLEAN,
        CELL_TEXT
    } type;
    bool has_formula;
};

static void track_text(struct text_state *state, const char *name, bool opens)
{
    if (strcmp(name, "rPh") == 0)
        state->is_phonetic = opens;
    state->is_inside = opens && !state->is_phonetic && (strcmp(name, "t") == 0 || strcmp(name, "v") == 0);
}

static bool check_strings(const struct strings_reading *reading, struct error *error)
{
    const struct shared_strings *strings = reading->strings;
    char limit[SIZE_TEXT_SIZE];

    return buffer_check(&strings->text, error) && buffer_check(&strings->ends, error) &&
           (strings->text.size + strings->ends.size <= LIMIT_WORKBOOK_SIZE ||
            fail(error, REASON_INPUT_INVALID, "%s has more text than the limit of %s; save it as CSV",
                 reading->archive->name, size_format(LIMIT_WORKBOOK_SIZE, limit)));
}

static bool strings_start(void *context, const char *name, const char **attributes, struct error *error)
{
    struct strings_reading *reading = context;

    (void)attributes;
    (void)error;
    track_text(&reading->state, name, true);
    return true;
}

static bool strings_text(void *context, struct bytes text, struct error *error)
{
    struct strings_reading *reading = context;

    if (reading->state.is_inside)
        buffer_append(&reading->strings->text, text);
    return check_strings(reading, error);
}

static bool strings_end(void *context, const char *name, struct error *error)
{
    struct strings_reading *reading = context;
    uint32_t end = (uint32_t)reading->strings->text.size;

    track_text(&reading->state, name, false);
    if (strcmp(name, "si") == 0)
        buffer_append(&reading->strings->ends, (struct bytes){(const uint8_t *)&end, sizeof end});
    return check_strings(reading, error);
}

bool shared_strings_read(struct archive *archive, const char *part, struct shared_strings *strings, struct error *error)
{
    static const struct xml_handlers handlers = {strings_start, strings_text, strings_end};
    struct strings_reading reading = {.strings = strings, .archive = archive};

    return xml_part_read(archive, part, &handlers, &reading, error);
}

void shared_strings_free(struct shared_strings *strings)
{
    buffer_free(&strings->text);
    buffer_free(&strings->ends);
}

static bool find_shared(const struct shared_strings *strings, struct bytes *cell)
{
    const uint32_t *ends = (const void *)strings->ends.data;
    uint64_t index;

    if (!bytes_to_unsigned(bytes_trim(*cell), UINT32_MAX, &index) || index >= strings->ends.size / sizeof *ends)
        return false;
    *cell = bytes_skip(bytes_take(buffer_bytes(&strings->text), ends[index]), index > 0 ? ends[index - 1] : 0);
    return true;
}

/* Some programs store 12025550100 as 1.20255501E10. Unlike what a spreadsheet displays, that has every digit. */
static struct bytes spell_out(struct bytes number, uint8_t digits[EXACT_DIGITS])
{
    struct bytes rest = number;
    struct bytes fraction = bytes_split(&rest, bytes_contain(number, "e") ? 'e' : 'E');
    struct bytes whole = bytes_split(&fraction, '.');
    uint64_t exponent = 0;

    while (fraction.size > 0 && fraction.data[fraction.size - 1] == '0')
        fraction.size--;
    if ((rest.size > 0 && !bytes_to_unsigned(bytes_skip(rest, rest.data[0] == '+'), EXACT_DIGITS, &exponent)) ||
        whole.size == 0 || fraction.size > exponent || whole.size + exponent > EXACT_DIGITS ||
        (whole.data[0] == '0' && exponent > 0))
        return number;
    memset(digits, '0', EXACT_DIGITS);
    memcpy(digits, whole.data, whole.size);
    memcpy(digits + whole.size, fraction.data, fraction.size);
    return (struct bytes){digits, whole.size + exponent};
}

static bool start_row(struct sheet_reading *reading, const char *position, struct error *error)
{
    uint64_t *line = &reading->rows->row.line;

    reading->next_column = 0;
    ++*line;
    return (reading->rows->count == 0 &&
            (*position == '\0' || bytes_to_unsigned(bytes_of(position), UINT32_MAX, line))) ||
           fail_damaged(error, reading->archive, "a row is out of place");
}

static bool start_cell(struct sheet_reading *reading, const char **attributes, struct error *error)
{
    const char *type = xml_attribute(attributes, "t");
    size_t position = 0;

    for (const char *letter = xml_attribute(attributes, "r"); *letter >= 'A' && *letter <= 'Z'; letter++)
        if (position <= MOST_COLUMNS)
            position = position * 26 + (size_t)(*letter - 'A' + 1);
    if (position == 0)
        position = reading->next_column + 1;
    if (position <= reading->next_column || position > MOST_COLUMNS)
        return fail_damaged(error, reading->archive, "a cell is out of place");
    reading->next_column = position;
    reading->type = strcmp(type, "s") == 0                    ? CELL_SHARED
                    : strcmp(type, "b") == 0                  ? CELL_BOOLEAN
                    : strcmp(type, "n") == 0 || *type == '\0' ? CELL_NUMBER
                                                              : CELL_TEXT;
    reading->has_formula = false;
    buffer_truncate(&reading->value, 0);
    return true;
}

static bool sheet_start(void *context, const char *name, const char **attributes, struct error *error)
{
    struct sheet_reading *reading = context;

    track_text(&reading->state, name, true);
    if (strcmp(name, "c") == 0)
        return start_cell(reading, attributes, error);
    reading->has_formula |= strcmp(name, "f") == 0;
    return strcmp(name, "row") != 0 || start_row(reading, xml_attribute(attributes, "r"), error);
}

static bool check_length(const struct sheet_reading *reading, size_t more, struct error *error)
{
    return reading->rows->text.size + more <= LIMIT_INVENTORY_LINE_SIZE ||
           row_builder_refuse_length(reading->rows, "shorten its cells", error);
}

static bool sheet_text(void *context, struct bytes text, struct error *error)
{
    struct sheet_reading *reading = context;

    if (reading->state.is_inside)
        buffer_append(&reading->value, text);
    return buffer_check(&reading->value, error) && check_length(reading, reading->value.size, error);
}

static bool end_cell(struct sheet_reading *reading, struct error *error)
{
    struct bytes cell = buffer_bytes(&reading->value);
    uint8_t digits[EXACT_DIGITS];

    if (cell.size == 0 && reading->has_formula && reading->type == CELL_NUMBER)
        cell = bytes_of("(a formula that was never calculated)");
    else if (cell.size == 0)
        return true;
    else if (reading->type == CELL_NUMBER)
        cell = spell_out(cell, digits);
    else if (reading->type == CELL_BOOLEAN)
        cell = bytes_of(bytes_is(cell, "0") ? "FALSE" : "TRUE");
    else if (reading->type == CELL_SHARED && !find_shared(reading->strings, &cell))
        return fail_damaged(error, reading->archive, "a cell's text is missing");
    if (reading->next_column <= reading->rows->count)
        return fail_damaged(error, reading->archive, "a cell is out of place");
    if (!check_length(reading, cell.size, error) ||
        !archive_spend(reading->archive, cell.size + CELL_COST * (reading->next_column - reading->rows->count), error))
        return false;
    row_builder_add(reading->rows, reading->next_column - 1, cell);
    return true;
}

static bool sheet_end(void *context, const char *name, struct error *error)
{
    struct sheet_reading *reading = context;

    track_text(&reading->state, name, false);
    if (strcmp(name, "c") == 0)
        return end_cell(reading, error);
    return strcmp(name, "row") != 0 || row_builder_end(reading->rows, error);
}

bool sheet_read(struct archive *archive, const char *part, const struct shared_strings *strings,
                struct row_builder *rows, struct error *error)
{
    static const struct xml_handlers handlers = {sheet_start, sheet_text, sheet_end};
    struct sheet_reading reading = {.archive = archive, .strings = strings, .rows = rows};
    bool ok = xml_part_read(archive, part, &handlers, &reading, error);

    buffer_free(&reading.value);
    return ok;
}
