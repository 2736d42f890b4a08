#include "ca/cli/line_stream.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "tnlist/base/charset.h"
#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"

#define PIECE_SIZE (64 * KIB)
#define LONGEST_MARK 4

static struct bytes unused(const struct line_stream *stream)
{
    return bytes_skip(buffer_bytes(&stream->pending), stream->used);
}

/* Waits only until that many bytes are pending, or the input ends. */
static bool await_bytes(struct line_stream *stream, size_t count, struct error *error)
{
    while (unused(stream).size < count && !stream->has_ended) {
        buffer_drop(&stream->pending, stream->used);
        stream->used = 0;

        size_t kept = stream->pending.size;
        uint8_t *room = buffer_extend(&stream->pending, PIECE_SIZE);
        if (room == NULL)
            return fail_memory(error);

        ssize_t got = read(stream->descriptor, room, PIECE_SIZE);
        buffer_truncate(&stream->pending, kept + (got > 0 ? (size_t)got : 0));
        if (got < 0 && errno != EINTR)
            return fail_file(error, "read", stream->name);
        stream->has_ended = got == 0;
    }
    return true;
}

bool line_stream_open(struct line_stream *stream, const char *path, size_t limit, struct error *error)
{
    stream->name = file_display_name(path);
    stream->limit = limit;
    stream->descriptor = strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
    stream->is_open = stream->descriptor >= 0;
    if (!stream->is_open)
        return fail_file(error, "read", stream->name);
    if (!await_bytes(stream, LONGEST_MARK, error))
        return false;

    const char *encoding = charset_detect(unused(stream), &stream->used);
    struct bytes name = bytes_of(encoding);
    stream->unit_size = bytes_start_with(name, "UTF-16") ? 2 : bytes_start_with(name, "UTF-32") ? 4 : 1;
    stream->is_big_endian = bytes_contain(name, "BE");
    stream->encoding = stream->unit_size > 1 ? encoding : NULL;
    return true;
}

static uint32_t unit_at(const struct line_stream *stream, const uint8_t *bytes)
{
    uint32_t unit = 0;

    for (size_t i = 0; i < stream->unit_size; i++)
        unit = unit << 8 | bytes[stream->is_big_endian ? i : stream->unit_size - 1 - i];
    return unit;
}

/* How many bytes of whole code units come before the first CR or LF. */
static size_t line_length(const struct line_stream *stream, struct bytes text)
{
    size_t length = 0;

    if (stream->unit_size == 1) {
        struct bytes line = bytes_split(&text, '\n');
        return bytes_split(&line, '\r').size;
    }
    while (length + stream->unit_size <= text.size && unit_at(stream, text.data + length) != '\n' &&
           unit_at(stream, text.data + length) != '\r')
        length += stream->unit_size;
    return length;
}

/* Takes a line in the file's own encoding. Past the limit, the rest of it is dropped. */
static bool take_line(struct line_stream *stream, struct stream_line *line, struct error *error)
{
    buffer_truncate(&line->text, 0);
    for (;;) {
        if (!await_bytes(stream, stream->unit_size, error))
            return false;

        struct bytes text = unused(stream);
        size_t length = text.size < stream->unit_size ? text.size : line_length(stream, text);
        if (line->text.size <= stream->limit * stream->unit_size)
            buffer_append(&line->text, bytes_take(text, length));
        stream->used += length;
        if (text.size == 0) {
            line->exists = line->text.size > 0;
            line->number = stream->number + 1;
            return buffer_check(&line->text, error);
        }
        if (length + stream->unit_size <= text.size) {
            bool is_return = unit_at(stream, text.data + length) == '\r';
            stream->used += stream->unit_size;
            stream->number += is_return || !stream->is_after_return || line->text.size > 0;
            stream->is_after_return = is_return;
            line->exists = true;
            line->number = stream->number;
            return buffer_check(&line->text, error);
        }
    }
}

static void decode_line(const struct line_stream *stream, struct stream_line *line)
{
    struct buffer decoded = {0};
    char limit[SIZE_TEXT_SIZE];

    line->fault.reason = REASON_NONE;
    if (line->text.size > stream->limit * stream->unit_size) {
        error_set(&line->fault, REASON_INPUT_INVALID, "it is over the limit of %s", size_format(stream->limit, limit));
    } else if (stream->encoding != NULL &&
               charset_convert(stream->encoding, buffer_bytes(&line->text), &decoded, &line->fault)) {
        buffer_truncate(&line->text, 0);
        buffer_append(&line->text, buffer_bytes(&decoded));
    }
    buffer_free(&decoded);
}

/* Is a whole line pending that has more than white space? */
static bool has_line_ready(const struct line_stream *stream)
{
    struct bytes text = unused(stream);

    while (text.size >= stream->unit_size && unit_at(stream, text.data) <= ' ')
        text = bytes_skip(text, stream->unit_size);
    return line_length(stream, text) + stream->unit_size <= text.size;
}

bool line_stream_next(struct line_stream *stream, struct stream_line *line, struct error *error)
{
    do {
        if (!take_line(stream, line, error))
            return false;
        decode_line(stream, line);
    } while (line->exists && line->fault.reason == REASON_NONE && bytes_trim(buffer_bytes(&line->text)).size == 0);
    line->is_last_ready = !has_line_ready(stream);
    return buffer_check(&line->text, error);
}

void line_stream_close(struct line_stream *stream)
{
    if (stream->is_open)
        close(stream->descriptor);
    buffer_free(&stream->pending);
    *stream = (struct line_stream){0};
}
