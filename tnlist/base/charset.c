#include "tnlist/base/charset.h"

#include <errno.h>
#include <iconv.h>

static const struct {
    const char *encoding;
    uint8_t bytes[4];
    size_t size;
} marks[] = {
    {"UTF-32LE", {0xff, 0xfe, 0, 0}, 4}, {"UTF-32BE", {0, 0, 0xfe, 0xff}, 4}, {"UTF-8", {0xef, 0xbb, 0xbf}, 3},
    {"UTF-16LE", {0xff, 0xfe}, 2},       {"UTF-16BE", {0xfe, 0xff}, 2},
};

const char *charset_detect(struct bytes start, size_t *mark_size)
{
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        if (bytes_equal(bytes_take(start, marks[i].size), (struct bytes){marks[i].bytes, marks[i].size})) {
            *mark_size = marks[i].size;
            return marks[i].encoding;
        }
    }
    *mark_size = 0;
    if (start.size < 4)
        return NULL;

    const uint8_t *byte = start.data;
    if (byte[0] != 0 && byte[1] == 0 && byte[2] != 0 && byte[3] == 0)
        return "UTF-16LE";
    if (byte[0] == 0 && byte[1] != 0 && byte[2] == 0 && byte[3] != 0)
        return "UTF-16BE";
    return NULL;
}

bool charset_convert(const char *encoding, struct bytes input, struct buffer *out, struct error *error)
{
    iconv_t converter = iconv_open("UTF-8", encoding);

    if ((intptr_t)converter == -1 && errno == ENOMEM)
        return fail_memory(error);
    if ((intptr_t)converter == -1)
        return fail(error, REASON_INPUT_INVALID, "\"%s\" is not a known encoding", encoding);

    char *next = bytes_for_api(input);
    size_t left = input.size;
    bool ok = true;
    while (ok && left > 0) {
        char chunk[4096];
        char *end = chunk;
        size_t room = sizeof chunk;
        ok = iconv(converter, &next, &left, &end, &room) != (size_t)-1 || errno == E2BIG;
        buffer_append(out, (struct bytes){(const uint8_t *)chunk, sizeof chunk - room});
    }
    iconv_close(converter);
    if (!ok)
        return fail(error, REASON_INPUT_INVALID, "byte %zu is not valid %s", input.size - left + 1, encoding);
    return buffer_check(out, error);
}

bool charset_normalize(struct buffer *text, struct error *error)
{
    size_t mark_size;
    const char *encoding = charset_detect(buffer_bytes(text), &mark_size);

    if (encoding == NULL)
        return true;

    struct buffer converted = {.secret = text->secret};
    bool ok = charset_convert(encoding, bytes_skip(buffer_bytes(text), mark_size), &converted, error);
    buffer_free(text);
    *text = converted;
    return ok;
}
