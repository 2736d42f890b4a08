#include "tnlist/import/delimited.h"

#include <csv.h>
#include <string.h>

#include "tnlist/base/limits.h"
#include "tnlist/import/lines.h"

#define SEPARATOR_LINE "sep=" /* how a file tells Excel its separator */

enum {
    LINES_PER_REPORT = 4096
};

struct reader {
    struct csv_parser parser;
    struct row_builder *rows;
    uint8_t separator;
    size_t column;
    size_t row_size; /* of the lines read so far of a row that has not ended */
    bool row_has_ended;
};

static size_t count_lines_with(struct bytes text, char separator)
{
    size_t count = 0;
    bool is_quoted = false;
    bool is_counted = false;

    for (size_t i = 0; i < text.size; i++) {
        if (text.data[i] == '\n' || text.data[i] == '\r') {
            is_quoted = is_counted = false;
        } else if (text.data[i] == '"') {
            is_quoted = !is_quoted;
        } else if (text.data[i] == (uint8_t)separator && !is_quoted && !is_counted) {
            is_counted = true;
            count++;
        }
    }
    return count;
}

/* The one that most lines have. The comma loses a tie, being the likeliest to occur inside a cell. */
static char find_separator(struct bytes preview)
{
    char best = ',';
    size_t most = 0;

    for (const char *candidate = "\t;|,"; *candidate != '\0'; candidate++) {
        size_t count = count_lines_with(preview, *candidate);
        if (count > most) {
            best = *candidate;
            most = count;
        }
    }
    return best;
}

static void add_cell(struct reader *reader, struct bytes cell)
{
    if (cell.size > 0 || reader->separator != ' ') /* a run of spaces is one separator */
        row_builder_add(reader->rows, reader->column++, cell);
}

static void take_cell(void *text, size_t size, void *context)
{
    add_cell(context, (struct bytes){text, size});
}

static void take_row_end(int terminator, void *context)
{
    struct reader *reader = context;

    (void)terminator;
    reader->row_has_ended = true;
}

static bool feed(struct reader *reader, struct bytes text)
{
    return text.size == 0 ||
           csv_parse(&reader->parser, text.data, text.size, take_cell, take_row_end, reader) == text.size;
}

static bool fail_quoting(const struct reader *reader, struct error *error)
{
    error_set(error, REASON_INPUT_INVALID, "a quotation mark opens a cell and is not closed; close or remove it");
    return fail_in_row(error, &reader->rows->row);
}

/* Most lines have no quotation mark, and need no parser. */
static void split_unquoted(struct reader *reader, struct bytes line)
{
    while (line.size > 0)
        add_cell(reader, bytes_split(&line, reader->separator));
    reader->row_has_ended = true;
}

/*
 * Quotation marks inside a cell are tolerated, as ="0123" needs, until a cell runs over a line end. From there the
 * row must be well formed, or one stray mark would swallow the rows after it.
 */
static bool parse_quoted(struct reader *reader, struct bytes line, bool continues, struct error *error)
{
    csv_set_delim(&reader->parser, reader->separator);
    csv_set_opts(&reader->parser, continues ? CSV_REPALL_NL | CSV_STRICT : CSV_REPALL_NL);
    if (feed(reader, line) && feed(reader, bytes_of("\n")))
        return true;
    return csv_error(&reader->parser) == CSV_EPARSE ? fail_quoting(reader, error) : fail_memory(error);
}

static bool take_line(struct reader *reader, const struct line *line, uint64_t number, struct error *error)
{
    bool continues = reader->row_size > 0;

    if (!continues)
        reader->rows->row.line = number;
    reader->rows->row.encoding_is_assumed |= line->encoding_is_assumed;
    reader->row_size += line->text.size + 1;
    if (reader->row_size - 1 > LIMIT_INVENTORY_LINE_SIZE)
        return row_builder_refuse_length(
            reader->rows, continues ? "is a quotation mark not closed?" : "put each number on a line of its own",
            error);
    if (!continues && (line->text.size == 0 || memchr(line->text.data, '"', line->text.size) == NULL))
        split_unquoted(reader, line->text);
    else if (!parse_quoted(reader, line->text, continues, error))
        return false;
    if (!reader->row_has_ended)
        return true;
    reader->row_has_ended = false;
    reader->row_size = 0;
    reader->column = 0;
    return row_builder_end(reader->rows, error);
}

static bool take_lines(struct reader *reader, struct lines *lines, const struct table_options *options,
                       struct error *error)
{
    struct line line;

    reader->separator =
        (uint8_t)(options->separator != '\0' ? options->separator : find_separator(lines_preview(lines)));
    while (lines_next(lines, &line, error)) {
        if (!line.exists)
            return reader->row_size == 0 || fail_quoting(reader, error);
        if (lines->number == 1 && line.text.size == sizeof SEPARATOR_LINE &&
            bytes_start_with_any_case(line.text, SEPARATOR_LINE))
            reader->separator = line.text.data[strlen(SEPARATOR_LINE)];
        else if (!take_line(reader, &line, lines->number, error))
            return false;
        if (lines->number % LINES_PER_REPORT == 0 && options->on_progress != NULL)
            options->on_progress(options->progress_context, lines->source->position, lines->source->size);
    }
    return false;
}

bool delimited_read(struct source *source, const struct table_options *options, struct row_builder *rows,
                    struct error *error)
{
    struct reader reader = {.rows = rows};
    struct lines lines;

    if (csv_init(&reader.parser, 0) != 0)
        return fail_memory(error);

    bool ok = lines_open(&lines, source, options->encoding, error) && take_lines(&reader, &lines, options, error);
    lines_free(&lines);
    csv_free(&reader.parser);
    return ok;
}
