#include "tnlist/import/lines.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "tnlist/base/charset.h"
#include "tnlist/base/limits.h"
#include "tnlist/base/text.h"

enum {
    MOST_GROWTH = 4, /* bytes of UTF-8 for a byte of any encoding */
    END_OF_FILE_MARK = 0x1a,
};

/* Appends what converts, and returns the rest. errno says why there is one. */
static struct bytes convert(iconv_t converter, struct bytes input, struct buffer *out)
{
    size_t room = MOST_GROWTH * input.size;
    char *end = (char *)buffer_extend(out, room);
    char *next = bytes_for_api(input);
    size_t left = input.size;

    if (end == NULL || left == 0)
        return (struct bytes){0};
    iconv(converter, &next, &left, &end, &room);
    buffer_truncate(out, out->size - room);
    return bytes_skip(input, input.size - left);
}

static bool decode_pending(struct lines *lines, struct error *error)
{
    struct buffer *pending = &lines->source->pending;
    struct bytes rest = {0};

    if (lines->encoding == NULL) {
        buffer_append(&lines->text, buffer_bytes(pending));
    } else {
        rest = convert(lines->converter, buffer_bytes(pending), &lines->text);
        lines->is_damaged = rest.size > 0 && (errno != EINVAL || lines->source->has_ended);
    }
    buffer_drop(pending, pending->size - rest.size);
    return buffer_check(&lines->text, error);
}

static bool check_is_text(const struct lines *lines, struct error *error)
{
    struct bytes start = lines_preview(lines);
    const char *name = lines->source->name;

    if (bytes_start_with(start, "\xd0\xcf\x11\xe0"))
        return fail(error, REASON_INPUT_INVALID,
                    "%s is an old .xls workbook, or has a password; save it as .xlsx or CSV", name);
    if (bytes_start_with(start, "\x1f\x8b"))
        return fail(error, REASON_INPUT_INVALID, "%s is compressed; unpack it first, or pipe it in from zcat", name);
    if (bytes_start_with(start, "%PDF") || bytes_start_with(start, "{\\rtf") || bytes_start_with(start, "<?xml") ||
        bytes_start_with_any_case(start, "<!doctype") || bytes_start_with_any_case(start, "<html"))
        return fail(error, REASON_INPUT_INVALID, "%s is a document or web page, not a table; save it as CSV or .xlsx",
                    name);
    return true;
}

bool lines_open(struct lines *lines, struct source *source, const char *encoding, struct error *error)
{
    size_t mark_size;
    const char *detected = charset_detect(buffer_bytes(&source->pending), &mark_size);

    *lines = (struct lines){.source = source, .encoding = mark_size > 0 || encoding == NULL ? detected : encoding};
    buffer_drop(&source->pending, mark_size);

    const char *name = lines->encoding != NULL ? lines->encoding : "WINDOWS-1252";
    lines->converter = iconv_open("UTF-8", name);
    lines->has_converter = (intptr_t)lines->converter != -1;
    if (!lines->has_converter && errno == ENOMEM)
        return fail_memory(error);
    if (!lines->has_converter)
        return fail(error, REASON_USAGE, "\"%s\" is not a known encoding; `iconv -l` lists them", name);
    return decode_pending(lines, error) && check_is_text(lines, error);
}

struct bytes lines_preview(const struct lines *lines)
{
    return buffer_bytes(&lines->text);
}

/* The five bytes that Windows-1252 lacks become the replacement character. */
static bool recode(struct lines *lines, struct line *line, struct error *error)
{
    buffer_truncate(&lines->recoded, 0);
    for (struct bytes rest = line->text; rest.size > 0; rest = bytes_skip(rest, 1)) {
        rest = convert(lines->converter, rest, &lines->recoded);
        if (rest.size > 0)
            buffer_append_text(&lines->recoded, "\xef\xbf\xbd");
    }
    line->text = buffer_bytes(&lines->recoded);
    line->encoding_is_assumed = true;
    return buffer_check(&lines->recoded, error);
}

/* Reads on until the unused text holds a whole line, with the byte after it, which may be half of a CR LF. */
static bool find_end(struct lines *lines, size_t *length, struct error *error)
{
    for (;;) {
        size_t left = lines->text.size - lines->used;
        *length = strcspn(buffer_text(&lines->text) + lines->used, "\r\n");
        if (*length + 1 < left || *length > LIMIT_INVENTORY_LINE_SIZE || (lines->is_damaged && *length < left))
            return true;
        if (lines->is_damaged)
            return fail(error, REASON_INPUT_INVALID,
                        "%s, line %" PRIu64 ": it is not valid %s; save the file again, or give its --encoding",
                        lines->source->name, lines->number + 1, lines->encoding);
        if (lines->source->has_ended)
            return true;
        buffer_drop(&lines->text, lines->used);
        lines->used = 0;
        if (!source_read_more(lines->source, error) || !decode_pending(lines, error))
            return false;
    }
}

bool lines_next(struct lines *lines, struct line *line, struct error *error)
{
    size_t length;

    if (!find_end(lines, &length, error))
        return false;

    struct bytes rest = bytes_skip(buffer_bytes(&lines->text), lines->used);
    *line = (struct line){{rest.data, length}, .exists = rest.size > 0};
    lines->number++;
    if (length == rest.size) {
        lines->used += length;
        line->text.size -= length > 0 && rest.data[length - 1] == END_OF_FILE_MARK;
    } else if (rest.data[length] == '\0') {
        return fail(error, REASON_INPUT_INVALID,
                    "%s, line %" PRIu64 ": it has a NUL byte, so it is not text; save it as CSV or .xlsx, or give its "
                    "--encoding",
                    lines->source->name, lines->number);
    } else {
        lines->used += length + 1 + (rest.data[length] == '\r' && rest.data[length + 1] == '\n');
    }
    return text_is_utf8(line->text) || recode(lines, line, error);
}

void lines_free(struct lines *lines)
{
    if (lines->has_converter)
        iconv_close(lines->converter);
    buffer_free(&lines->text);
    buffer_free(&lines->recoded);
}
