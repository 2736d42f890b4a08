#include "policy/json/write.h"

#include <inttypes.h>
#include <json-c/json_object_iterator.h>
#include <stdlib.h>
#include <string.h>
#include <unistr.h>

#include "policy/json/value.h"
#include "tnlist/base/text.h"
#include "tnlist/base/timestamp.h"

static void write_escape(struct buffer *out, uint8_t byte)
{
    static const char meanings[] = "\"\\\b\f\n\r\t";
    static const char letters[] = "\"\\bfnrt";
    const char *meaning = memchr(meanings, byte, sizeof meanings - 1);

    if (meaning != NULL)
        buffer_append(out, (struct bytes){(const uint8_t[]){'\\', (uint8_t)letters[meaning - meanings]}, 2});
    else if (byte < ' ')
        buffer_printf(out, "\\u%04x", byte);
    else
        buffer_append_text(out, "\xef\xbf\xbd");
}

/* How many bytes from the start stand for themselves. */
static inline size_t plain_length(struct bytes text)
{
    size_t length = 0;

    while (length < text.size) {
        uint8_t byte = text.data[length];
        if (byte >= ' ' && byte < 0x80 && byte != '"' && byte != '\\') {
            length++;
            continue;
        }

        int size = byte < 0x80 ? -1 : u8_mblen(text.data + length, text.size - length);
        if (size < 0)
            break;
        length += (size_t)size;
    }
    return length;
}

static void write_escaped(struct buffer *out, struct bytes text)
{
    for (size_t plain = plain_length(text); plain < text.size; plain = plain_length(text)) {
        buffer_append(out, bytes_take(text, plain));
        write_escape(out, text.data[plain]);
        text = bytes_skip(text, plain + 1);
    }
    buffer_append(out, text);
}

/* Nearly every string needs no escape, and takes one append. */
static void write_string(struct buffer *out, struct bytes text)
{
    if (text.size == 0 || plain_length(text) < text.size) {
        buffer_append_byte(out, '"');
        write_escaped(out, text);
        buffer_append_byte(out, '"');
        return;
    }

    uint8_t *room = buffer_extend(out, text.size + 2);
    if (room != NULL) {
        room[0] = room[text.size + 1] = '"';
        memcpy(room + 1, text.data, text.size);
    }
}

static void begin_value(struct buffer *out, const char *key)
{
    if (out->size > 0 && out->data[out->size - 1] != '{' && out->data[out->size - 1] != '[')
        buffer_append_byte(out, ',');
    if (key != NULL) {
        write_string(out, bytes_of(key));
        buffer_append_byte(out, ':');
    }
}

static void write_literal(struct buffer *out, const char *key, const char *literal)
{
    begin_value(out, key);
    buffer_append_text(out, literal);
}

void json_begin_object(struct buffer *out, const char *key)
{
    write_literal(out, key, "{");
}

void json_end_object(struct buffer *out)
{
    buffer_append_byte(out, '}');
}

void json_begin_array(struct buffer *out, const char *key)
{
    write_literal(out, key, "[");
}

void json_end_array(struct buffer *out)
{
    buffer_append_byte(out, ']');
}

void json_write_bytes(struct buffer *out, const char *key, struct bytes text)
{
    begin_value(out, key);
    write_string(out, text);
}

void json_write_text(struct buffer *out, const char *key, const char *text)
{
    if (text != NULL)
        json_write_bytes(out, key, bytes_of(text));
    else
        write_literal(out, key, "null");
}

void json_write_hex(struct buffer *out, const char *key, struct bytes bytes)
{
    write_literal(out, key, "\"");
    hex_encode(out, bytes);
    buffer_append_byte(out, '"');
}

void json_write_base64(struct buffer *out, const char *key, struct bytes bytes, enum base64_form form)
{
    write_literal(out, key, "\"");
    base64_encode(out, bytes, form);
    buffer_append_byte(out, '"');
}

void json_write_integer(struct buffer *out, const char *key, int64_t value)
{
    begin_value(out, key);
    buffer_printf(out, "%" PRId64, value);
}

void json_write_boolean(struct buffer *out, const char *key, bool value)
{
    write_literal(out, key, value ? "true" : "false");
}

void json_write_time(struct buffer *out, const char *key, int64_t time)
{
    char text[TIMESTAMP_TEXT_SIZE];

    json_write_text(out, key, timestamp_format(time, text));
}

void json_write_strings(struct buffer *out, const char *key, const struct strings *strings)
{
    json_begin_array(out, key);
    for (size_t i = 0; i < strings->count; i++)
        json_write_text(out, NULL, strings->items[i]);
    json_end_array(out);
}

enum {
    FEW_MEMBERS = 8 /* so many are sorted without an allocation */
};

struct member {
    const char *key;
    struct json_object *value;
};

/* The byte order of UTF-8 is the order of its code points. */
static int compare_members(const void *left, const void *right)
{
    return strcmp(((const struct member *)left)->key, ((const struct member *)right)->key);
}

/* As they are in whatever was read from canonical JSON. */
static bool are_in_order(const struct member *members, size_t count)
{
    for (size_t i = 1; i < count; i++)
        if (compare_members(&members[i - 1], &members[i]) > 0)
            return false;
    return true;
}

static void write_members(struct buffer *out, struct json_object *object)
{
    size_t count = (size_t)json_object_object_length(object);
    struct member few[FEW_MEMBERS];
    struct member *members = count <= COUNT_OF(few) ? few : calloc(count, sizeof *members);
    struct json_object_iterator next = json_object_iter_begin(object);

    if (members == NULL) {
        out->failed = true;
        return;
    }
    for (size_t i = 0; i < count; i++, json_object_iter_next(&next))
        members[i] = (struct member){json_object_iter_peek_name(&next), json_object_iter_peek_value(&next)};
    if (!are_in_order(members, count))
        qsort(members, count, sizeof *members, compare_members);
    for (size_t i = 0; i < count; i++)
        json_write_value(out, members[i].key, members[i].value);
    if (members != few)
        free(members);
}

void json_write_value(struct buffer *out, const char *key, struct json_object *value)
{
    switch (json_object_get_type(value)) {
    case json_type_null:
        json_write_text(out, key, NULL);
        break;
    case json_type_boolean:
        json_write_boolean(out, key, json_object_get_boolean(value));
        break;
    case json_type_int:
        json_write_integer(out, key, json_object_get_int64(value));
        break;
    case json_type_double:
        write_literal(out, key, json_object_get_userdata(value)); /* its spelling, kept by json_parse */
        break;
    case json_type_string:
        json_write_bytes(out, key, json_bytes(value));
        break;
    case json_type_array:
        json_begin_array(out, key);
        for (size_t i = 0; i < json_object_array_length(value); i++)
            json_write_value(out, NULL, json_object_array_get_idx(value, i));
        json_end_array(out);
        break;
    case json_type_object:
        json_begin_object(out, key);
        write_members(out, value);
        json_end_object(out);
        break;
    }
}

bool json_excerpt(struct json_object *value, char *out, size_t size, struct error *error)
{
    struct buffer json = {0};

    json_write_value(&json, NULL, value);
    text_excerpt(buffer_bytes(&json), out, size);

    bool ok = buffer_check(&json, error);
    buffer_free(&json);
    return ok;
}

/* How many bytes from the start are ASCII below DEL. That is usually all, so it looks at eight at a time. */
static size_t ascii_length(struct bytes text)
{
    static const uint64_t ones = UINT64_MAX / UINT8_MAX;
    size_t length = 0;

    for (uint64_t word; text.size - length >= sizeof word; length += sizeof word) {
        memcpy(&word, text.data + length, sizeof word);
        if (((word | (word + ones)) & 0x80 * ones) != 0)
            break;
    }
    while (length < text.size && text.data[length] < 0x7f)
        length++;
    return length;
}

void json_escape_active(struct buffer *out, struct bytes json)
{
    while (json.size > 0) {
        size_t plain = ascii_length(json);
        ucs4_t character = ' ';
        size_t length = plain > 0 ? plain : (size_t)u8_mbtouc(&character, json.data, json.size);
        if (text_character_is_active(character))
            buffer_printf(out, "\\u%04x", character);
        else
            buffer_append(out, bytes_take(json, length));
        json = bytes_skip(json, length);
    }
}
