#include "policy/uri.h"

#include <string.h>

#include "tnlist/base/encoding.h"
#include "tnlist/base/text.h"

#define BASE64_MARK ";base64"

bool uri_is_web(struct bytes uri)
{
    uri = bytes_trim(uri);
    return bytes_start_with_any_case(uri, "https:") || bytes_start_with_any_case(uri, "http:");
}

static bool has_any_of(struct bytes text, const char *characters)
{
    for (size_t i = 0; i < text.size; i++)
        if (strchr(characters, text.data[i]) != NULL)
            return true;
    return false;
}

struct bytes uri_authority(struct bytes uri)
{
    struct bytes authority = bytes_skip(uri, bytes_find(uri, "://") + strlen("://"));

    authority = bytes_take(authority, bytes_find(authority, "/"));
    authority = bytes_take(authority, bytes_find(authority, "?"));
    return bytes_take(authority, bytes_find(authority, "#"));
}

bool uri_is_https(struct bytes uri)
{
    struct bytes authority = uri_authority(uri);

    return bytes_start_with_any_case(uri, "https://") && text_is_graphic(uri) && !has_any_of(uri, "\"<>\\") &&
           authority.size > 0 && authority.data[0] != ':' && !has_any_of(authority, "@");
}

bool uri_is_data(struct bytes uri)
{
    return bytes_start_with_any_case(uri, "data:");
}

bool uri_unescape(struct buffer *out, struct bytes text)
{
    for (;;) {
        size_t plain = bytes_find(text, "%");
        buffer_append(out, bytes_take(text, plain));
        if (plain == text.size)
            return true;

        struct bytes digits = bytes_take(bytes_skip(text, plain + 1), 2);
        if (digits.size < 2 || !hex_decode(out, digits))
            return false;
        text = bytes_skip(text, plain + 3);
    }
}

static bool ends_in_base64_mark(struct bytes type)
{
    size_t size = sizeof BASE64_MARK - 1;

    return type.size >= size && bytes_is_any_case(bytes_skip(type, type.size - size), BASE64_MARK);
}

bool uri_decode_data(struct bytes uri, struct buffer *content, struct error *error)
{
    struct buffer unescaped = {0};
    struct bytes data = uri;
    struct bytes type = bytes_split(&data, ',');
    bool is_sound = type.size < uri.size && text_is_plain(uri) && uri_unescape(&unescaped, data);

    if (ends_in_base64_mark(type))
        is_sound = is_sound && base64_decode(content, buffer_bytes(&unescaped), BASE64_PADDED);
    else
        buffer_append(content, buffer_bytes(&unescaped));
    content->failed |= unescaped.failed;
    buffer_free(&unescaped);
    return buffer_check(content, error) &&
           (is_sound || fail(error, REASON_INPUT_INVALID,
                             "the data: URI does not decode; write it like \"data:image/png;base64,iVBORw0K\", "
                             "without spaces or line breaks (RFC 2397 section 3)"));
}
