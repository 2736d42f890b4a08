#include "ca/audit/export.h"

#include <inttypes.h>
#include <string.h>

#include "ca/audit/seal.h"
#include "policy/json/parse.h"
#include "policy/json/write.h"
#include "tnlist/base/encoding.h"

void export_write_part(struct buffer *line, const char *sha256, size_t size, size_t offset, struct bytes part)
{
    json_begin_object(line, NULL);
    json_write_text(line, "attachment", sha256);
    json_write_integer(line, "size", (int64_t)size);
    json_write_integer(line, "offset", (int64_t)offset);
    json_write_base64(line, "content", part, BASE64_PADDED);
    json_end_object(line);
}

static bool complete_attachment(struct export_reading *reading, const char *sha256, struct error *error)
{
    const struct audit_visitor *visitor = &reading->reader->visitor;
    struct bytes content = buffer_bytes(&reading->content);
    char actual[SHA256_TEXT_SIZE];
    bool ok = crypto_sha256_text(content, actual, error) &&
              (strcmp(actual, sha256) == 0 || fail_log(error, "attachment %s was changed", sha256)) &&
              strings_add(&reading->attached, bytes_of(sha256), error) &&
              (visitor->attachment == NULL || visitor->attachment(visitor->context, sha256, content, error));

    buffer_free(&reading->content);
    return ok;
}

/* No digest covers the line itself, so it must be exactly what would have been written. */
static bool add_part(struct export_reading *reading, struct bytes line, struct json_object *part, struct error *error)
{
    const char *sha256 = json_member_text(part, "attachment");
    size_t size = json_object_get_uint64(json_member(part, "size", json_type_int));
    size_t offset = reading->content.size;
    struct buffer expected = {0};

    if (sha256 == NULL || size > LIMIT_TN_LIST_SIZE ||
        !base64_decode(&reading->content, bytes_of(json_member_text(part, "content")), BASE64_PADDED))
        return fail_log(error, "an attachment was changed");
    export_write_part(&expected, sha256, size, offset, bytes_skip(buffer_bytes(&reading->content), offset));

    bool ok = buffer_check(&reading->content, error) && buffer_check(&expected, error) &&
              ((bytes_equal(line, buffer_bytes(&expected)) && reading->content.size <= size &&
                (reading->content.size == size || reading->content.size == offset + EXPORT_PART_SIZE)) ||
               fail_log(error, "a part of attachment %s was changed, dropped or moved", sha256));
    buffer_free(&expected);
    return ok && (reading->content.size < size || complete_attachment(reading, sha256, error));
}

static bool read_part(struct export_reading *reading, struct bytes line, struct error *error)
{
    struct json_object *part = NULL;
    bool ok = (json_parse(line, &part, error) ||
               logged_blame("an attachment was changed, cut off, or wrapped in a mail", error)) &&
              add_part(reading, line, part, error);

    json_object_put(part);
    return ok || fail_in(error, "entry %" PRId64, reading->reader->head.sequence + 1);
}

static bool check_attached(const struct export_reading *reading, const struct logged *entry, struct error *error)
{
    const struct strings *named = &entry->attachments;
    const struct strings *attached = &reading->attached;

    for (size_t i = 0; i < named->count; i++)
        if (i >= attached->count || strcmp(named->items[i], attached->items[i]) != 0)
            return fail_log(error, "entry %" PRId64 ": attachment %s is missing or out of place", entry->head.sequence,
                            named->items[i]);
    return (attached->count == named->count && reading->content.size == 0) ||
           fail_log(error, "entry %" PRId64 ": an attachment that it does not name was inserted before it",
                    entry->head.sequence);
}

static bool check_closing(const struct audit_reader *reader, const struct seal *seal, struct error *error)
{
    return (reader->sealed_sequence == reader->head.sequence
                ? seal_verify(seal, &reader->sealer, error)
                : fail_log(error, "it closes the export, and is no checkpoint")) ||
           fail_in(error, "entry %" PRId64, reader->head.sequence);
}

static bool read_entry(struct export_reading *reading, struct bytes line, struct error *error)
{
    struct audit_reader *reader = reading->reader;
    struct seal seal = {0};
    struct logged entry = {0};
    bool ok = seal_split(line, SEAL_OF_EXPORT, &seal, error);

    reading->is_closed = seal.content.size > 0;
    ok = ok && audit_reader_take(reader, reading->is_closed ? buffer_bytes(&seal.content) : line, &entry, error) &&
         (!reading->is_closed || check_closing(reader, &seal, error)) && check_attached(reading, &entry, error) &&
         (reader->visitor.entry == NULL || reader->visitor.entry(reader->visitor.context, &entry, error));
    strings_free(&reading->attached);
    logged_free(&entry);
    seal_free(&seal);
    return ok;
}

bool export_read_line(struct export_reading *reading, struct bytes line, struct error *error)
{
    if (reading->is_closed)
        return fail_log(error, "something was added after entry %" PRId64 ", which closes the export",
                        reading->reader->head.sequence);
    return bytes_start_with(line, "{\"attachment\":") ? read_part(reading, line, error)
                                                      : read_entry(reading, line, error);
}

bool export_read_end(const struct export_reading *reading, struct error *error)
{
    int64_t last = reading->reader->head.sequence;

    if (last > 0 && !reading->is_closed)
        return fail_log(error, "the export was cut off after entry %" PRId64 ": its closing checkpoint is missing",
                        last);
    return audit_reader_finish(reading->reader, error);
}

void export_reading_free(struct export_reading *reading)
{
    buffer_free(&reading->content);
    strings_free(&reading->attached);
}
