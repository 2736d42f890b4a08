#include "delegate/sip/syntax.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

#include "tnlist/base/timestamp.h"

static const char *const weekdays[] = {"Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"};
static const char *const months[] = {"Jan", "Feb", "Mar", "Apr", "May", "Jun",
                                     "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};

struct bytes sip_take_line(struct bytes *text)
{
    size_t length = 0;

    while (length < text->size && text->data[length] != '\r' && text->data[length] != '\n')
        length++;

    struct bytes line = bytes_take(*text, length);
    struct bytes rest = bytes_skip(*text, length);
    *text = bytes_skip(rest, bytes_start_with(rest, "\r\n") ? 2 : bytes_start_with(rest, "\r\r\n") ? 3 : 1);
    return line;
}

static struct bytes before(struct bytes text, uint8_t mark)
{
    return bytes_split(&text, mark);
}

/* The offset of the first `wanted` outside quotes and angle brackets, or the size. */
static size_t find_outside(struct bytes text, uint8_t wanted)
{
    struct bytes plain = before(before(before(text, wanted), '"'), '<'); /* such as a whole token */
    uint8_t closer = 0;

    for (size_t i = plain.size; i < text.size; i++) {
        uint8_t byte = text.data[i];
        if (closer == '"' && byte == '\\')
            i++;
        else if (closer != 0)
            closer = byte == closer ? 0 : closer;
        else if (byte == wanted)
            return i;
        else if (byte == '"' || byte == '<')
            closer = byte == '<' ? '>' : '"';
    }
    return text.size;
}

struct bytes sip_split(struct bytes *rest, uint8_t separator)
{
    struct bytes head = bytes_take(*rest, find_outside(*rest, separator));

    *rest = bytes_skip(*rest, head.size + 1);
    return bytes_trim(head);
}

void sip_take_parameter(struct bytes *parameters, struct bytes *name, struct bytes *value)
{
    *value = sip_split(parameters, ';');
    *name = bytes_trim(bytes_split(value, '='));
    *value = bytes_trim(*value);
}

struct bytes sip_parameter(struct bytes field, const char *name)
{
    struct bytes found;
    struct bytes value;

    sip_split(&field, ';');
    while (field.size > 0) {
        sip_take_parameter(&field, &found, &value);
        if (bytes_is_any_case(found, name))
            return value;
    }
    return (struct bytes){0};
}

static bool is_between(struct bytes value, uint8_t opener, uint8_t closer)
{
    return value.size >= 2 && value.data[0] == opener && value.data[value.size - 1] == closer;
}

struct bytes sip_unwrap(struct bytes value)
{
    if (!is_between(value, '"', '"') && !is_between(value, '<', '>'))
        return value;
    return bytes_take(bytes_skip(value, 1), value.size - 2);
}

void sip_unquote(struct buffer *out, struct bytes value)
{
    if (!is_between(value, '"', '"')) {
        buffer_append(out, value);
        return;
    }
    value = sip_unwrap(value);
    for (size_t i = 0; i < value.size; i++) {
        i += value.data[i] == '\\' && i + 1 < value.size;
        buffer_append_byte(out, value.data[i]);
    }
}

void sip_quote(struct buffer *out, struct bytes text)
{
    buffer_append_byte(out, '"');
    for (size_t i = 0; i < text.size; i++) {
        uint8_t byte = text.data[i];
        if (byte == '"' || byte == '\\')
            buffer_append_byte(out, '\\');
        buffer_append_byte(out, byte < ' ' || byte == 0x7f ? ' ' : byte);
    }
    buffer_append_byte(out, '"');
}

void sip_write_uri(struct buffer *out, struct bytes uri)
{
    buffer_append_byte(out, '<');
    for (size_t i = 0; i < uri.size; i++) {
        uint8_t byte = uri.data[i];
        if (byte <= ' ' || byte >= 0x7f || strchr("\"<>\\^`{|}", byte) != NULL)
            buffer_printf(out, "%%%02X", byte);
        else
            buffer_append_byte(out, byte);
    }
    buffer_append_byte(out, '>');
}

bool sip_read_address(struct bytes field, struct bytes *display_name, struct bytes *uri)
{
    struct bytes address = sip_split(&field, ';');
    size_t opening = find_outside(address, '<');

    *display_name = (struct bytes){0};
    *uri = address;
    if (opening == address.size)
        return true;
    *display_name = bytes_trim(bytes_take(address, opening));
    address = bytes_skip(address, opening + 1);
    *uri = bytes_trim(bytes_take(address, bytes_find(address, ">")));
    return bytes_find(address, ">") + 1 == address.size;
}

static struct bytes take_word(struct bytes *text)
{
    *text = bytes_trim(*text);
    return bytes_split(text, ' ');
}

bool sip_read_date(struct bytes field, int64_t *time)
{
    char digits[sizeof "YYYYMMDDhhmmss" + 1];
    uint64_t day;
    size_t month = 0;

    bytes_split(&field, ',');
    if (!bytes_to_unsigned(take_word(&field), 31, &day))
        return false;

    struct bytes name = take_word(&field);
    while (month < COUNT_OF(months) && !bytes_is_any_case(name, months[month]))
        month++;

    struct bytes year = take_word(&field);
    struct bytes second = take_word(&field);
    struct bytes hour = bytes_split(&second, ':');
    struct bytes minute = bytes_split(&second, ':');
    snprintf(digits, sizeof digits, "%.*s%02zu%02u%.*s%.*s%.*s", BYTES_FORMAT(year), month + 1, (unsigned int)day,
             BYTES_FORMAT(hour), BYTES_FORMAT(minute), BYTES_FORMAT(second));
    return year.size == 4 && hour.size == 2 && minute.size == 2 && bytes_is_any_case(bytes_trim(field), "GMT") &&
           timestamp_from_digits(bytes_of(digits), time);
}

void sip_write_date(struct buffer *out, int64_t time)
{
    struct tm parts = {0};

    gmtime_r(&(time_t){time}, &parts);
    buffer_printf(out, "%s, %02d %s %04d %02d:%02d:%02d GMT", weekdays[parts.tm_wday], parts.tm_mday,
                  months[parts.tm_mon], parts.tm_year + 1900, parts.tm_hour, parts.tm_min, parts.tm_sec);
}
