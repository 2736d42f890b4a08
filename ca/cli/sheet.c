#include "ca/cli/sheet.h"

#include <inttypes.h>

#include "ca/cli/output.h"
#include "policy/json/value.h"
#include "policy/json/write.h"
#include "tnlist/base/encoding.h"
#include "tnlist/base/text.h"
#include "tnlist/base/timestamp.h"

enum {
    MOST_LINES_OF_A_LIST = 50
};

void sheet_begin(struct sheet *sheet, const char *type, const char *title)
{
    if (sheet->is_json) {
        json_begin_object(&sheet->json, NULL);
        json_write_text(&sheet->json, "type", type);
    } else {
        if (sheet->count > 0)
            print_blank_line();
        print_line("%s", title);
    }
    sheet->count++;
}

bool sheet_end(struct sheet *sheet, struct error *error)
{
    if (!buffer_check(&sheet->scratch, error))
        return false;
    if (!sheet->is_json)
        return true;
    json_end_object(&sheet->json);
    return print_json(&sheet->json, error);
}

static struct buffer *empty_scratch(struct sheet *sheet)
{
    buffer_truncate(&sheet->scratch, 0);
    return &sheet->scratch;
}

static void show(struct sheet *sheet, const char *key, const char *label, struct bytes text)
{
    struct buffer escaped = {0};

    if (sheet->is_json) {
        json_write_bytes(&sheet->json, key, text);
        return;
    }
    text_escape(&escaped, text); /* or a NUL would hide what follows it */
    print_field(label, "%s", buffer_text(&escaped));
    sheet->scratch.failed |= escaped.failed;
    buffer_free(&escaped);
}

void sheet_bytes(struct sheet *sheet, const char *key, const char *label, struct bytes text)
{
    if (text.size > 0)
        show(sheet, key, label, text);
}

void sheet_text(struct sheet *sheet, const char *key, const char *label, const char *text)
{
    sheet_bytes(sheet, key, label, bytes_of(text));
}

void sheet_hex(struct sheet *sheet, const char *key, const char *label, struct bytes bytes)
{
    hex_encode(empty_scratch(sheet), bytes);
    sheet_bytes(sheet, key, label, buffer_bytes(&sheet->scratch));
}

void sheet_strings(struct sheet *sheet, const char *key, const char *label, const struct strings *strings)
{
    if (strings->count == 0)
        return;
    sheet_begin_list(sheet, key, label);
    for (size_t i = 0; i < strings->count; i++)
        sheet_item(sheet, "%s", strings->items[i]);
    sheet_end_list(sheet);
}

void sheet_name(struct sheet *sheet, const char *key, const char *label, const struct name *name)
{
    name_format(name, empty_scratch(sheet));
    show(sheet, key, label, buffer_bytes(&sheet->scratch));
}

void sheet_time(struct sheet *sheet, const char *key, const char *label, int64_t time)
{
    char text[TIMESTAMP_TEXT_SIZE];

    sheet_text(sheet, key, label, timestamp_format(time, text));
}

void sheet_count(struct sheet *sheet, const char *key, const char *label, uint64_t count)
{
    if (sheet->is_json)
        json_write_integer(&sheet->json, key, count < INT64_MAX ? (int64_t)count : INT64_MAX);
    else
        print_field(label, "%" PRIu64, count);
}

void sheet_flag(struct sheet *sheet, const char *key, const char *label, bool value)
{
    if (sheet->is_json)
        json_write_boolean(&sheet->json, key, value);
    else
        print_field(label, "%s", value ? "yes" : "no");
}

void sheet_sha256(struct sheet *sheet, struct bytes der)
{
    char digest[SHA256_TEXT_SIZE];
    struct error error;

    if (crypto_sha256_text(der, digest, &error))
        sheet_text(sheet, "sha256", "SHA-256", digest);
    else
        sheet->scratch.failed = true;
}

void sheet_object(struct sheet *sheet, const char *key, const char *label, struct json_object *object)
{
    struct strings keys = {0};
    struct error error;

    if (sheet->is_json) {
        json_write_value(&sheet->json, key, object);
        return;
    }
    sheet->scratch.failed |= !json_keys(object, &keys, &error);
    for (size_t i = 0; i < keys.count; i++) {
        json_write_value(empty_scratch(sheet), NULL, json_object_object_get(object, keys.items[i]));
        print_field(i == 0 ? label : "", "%s: %s", keys.items[i], buffer_text(&sheet->scratch));
    }
    strings_free(&keys);
}

void sheet_begin_list(struct sheet *sheet, const char *key, const char *label)
{
    sheet->list_label = label;
    sheet->list_length = 0;
    if (sheet->is_json)
        json_begin_array(&sheet->json, key);
}

void sheet_item(struct sheet *sheet, const char *format, ...)
{
    va_list arguments;

    if (++sheet->list_length > MOST_LINES_OF_A_LIST && !sheet->is_json)
        return;
    va_start(arguments, format);
    buffer_vprintf(empty_scratch(sheet), format, arguments);
    va_end(arguments);
    show(sheet, NULL, sheet->list_length == 1 ? sheet->list_label : "", buffer_bytes(&sheet->scratch));
}

void sheet_end_list(struct sheet *sheet)
{
    if (sheet->is_json)
        json_end_array(&sheet->json);
    else if (sheet->list_length > MOST_LINES_OF_A_LIST)
        print_field("", "and %zu more, which --json shows", sheet->list_length - MOST_LINES_OF_A_LIST);
}

void sheet_free(struct sheet *sheet)
{
    buffer_free(&sheet->json);
    buffer_free(&sheet->scratch);
}
