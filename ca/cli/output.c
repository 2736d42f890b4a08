#include "ca/cli/output.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

#include "policy/json/write.h"
#include "tnlist/base/text.h"

enum {
    LABEL_WIDTH = 16
};

static atomic_bool line_was_lost;

/* One write for each line, so that threads do not mix theirs. Frees the buffer. */
static void emit(FILE *out, struct buffer *line)
{
    buffer_append_byte(line, '\n');
    if (line->failed)
        line_was_lost = true;
    else
        fwrite(line->data, 1, line->size, out);
    if (line->failed && out == stderr)
        fputs("stirca: out of memory\n", stderr);
    buffer_free(line);
}

VPRINTF_LIKE(3) static void emit_formatted(FILE *out, struct buffer *line, const char *format, va_list arguments)
{
    struct buffer raw = {0};

    buffer_vprintf(&raw, format, arguments);
    text_escape(line, buffer_bytes(&raw));
    line->failed |= raw.failed;
    buffer_free(&raw);
    emit(out, line);
}

void print_line(const char *format, ...)
{
    struct buffer line = {0};
    va_list arguments;

    va_start(arguments, format);
    emit_formatted(stdout, &line, format, arguments);
    va_end(arguments);
}

void print_field(const char *label, const char *format, ...)
{
    struct buffer line = {0};
    va_list arguments;

    buffer_append_text(&line, "  ");
    text_escape(&line, bytes_of(label));
    do
        buffer_append_byte(&line, ' ');
    while (!line.failed && line.size < 2 + LABEL_WIDTH);
    va_start(arguments, format);
    emit_formatted(stdout, &line, format, arguments);
    va_end(arguments);
}

void print_blank_line(void)
{
    putchar('\n');
}

bool print_json(struct buffer *json, struct error *error)
{
    struct buffer line = {.failed = json->failed};

    json_escape_active(&line, buffer_bytes(json));
    buffer_free(json);

    bool ok = buffer_check(&line, error);
    emit(stdout, &line);
    return ok;
}

void print_message(const char *format, ...)
{
    struct buffer line = {0};
    va_list arguments;

    buffer_append_text(&line, "stirca: ");
    va_start(arguments, format);
    emit_formatted(stderr, &line, format, arguments);
    va_end(arguments);
}

void print_warnings(const struct strings *warnings)
{
    for (size_t i = 0; i < warnings->count; i++)
        print_message("warning: %s", warnings->items[i]);
}

bool output_flush(struct error *error)
{
    if (fflush(stdout) != 0)
        return fail(error, REASON_FILE_ERROR, "cannot write standard output: %s", strerror(errno));
    if (ferror(stdout))
        return fail(error, REASON_FILE_ERROR, "cannot write standard output");
    return !line_was_lost || fail_memory(error);
}
