#include "ca/audit/reader.h"

#include <inttypes.h>
#include <json-c/linkhash.h>
#include <string.h>

#include "ca/audit/seal.h"
#include "tnlist/base/timestamp.h"

static bool check_link(const struct audit_reader *reader, const struct logged *entry, struct error *error)
{
    const struct log_head *head = &reader->head;
    const char *previous = logged_text(entry, "previous");
    int64_t sequence = entry->head.sequence;

    if (sequence > head->sequence + 1)
        return fail_log(error, "entry %" PRId64 " was dropped or moved: entry %" PRId64 " stands in its place",
                        head->sequence + 1, sequence);
    if (sequence <= head->sequence)
        return fail_log(error, "entry %" PRId64 " was inserted or moved: it comes after entry %" PRId64, sequence,
                        head->sequence);
    if (sequence == 1)
        return (strlen(previous) == SHA256_TEXT_SIZE - 1 && previous[strspn(previous, "0")] == '\0') ||
               fail_log(error, "entry 1 names an entry before it, so the start of the log was dropped");
    return strcmp(previous, head->sha256) == 0 ||
           fail_log(error, "entry %" PRId64 " was changed, or else the digest of it that entry %" PRId64 " holds",
                    head->sequence, sequence);
}

static bool check_earlier(const struct audit_reader *reader, const struct logged *entry, struct error *error)
{
    return entry->head.sequence != reader->earlier.sequence ||
           strcmp(entry->head.sha256, reader->earlier.sha256) == 0 ||
           fail_log(error,
                    "entry %" PRId64 " is not the checkpoint that ends the earlier export: the log was rolled back "
                    "or forked, and then continued",
                    entry->head.sequence);
}

/* A log has few sealers and many checkpoints, so the last one that passed is kept. */
static bool adopt_sealer(struct audit_reader *reader, const struct logged *entry, struct error *error)
{
    struct certificate sealer;
    bool ok = logged_certificate(entry, &sealer, error) &&
              (bytes_equal(sealer.der, reader->sealer.der) || seal_check_sealer(&sealer, reader->anchors, error));

    certificate_free(ok ? &reader->sealer : &sealer);
    if (ok)
        reader->sealer = sealer;
    return ok;
}

static bool check_sealer_live(const struct audit_reader *reader, int64_t time, struct error *error)
{
    char serial[SERIAL_TEXT_SIZE];
    char text[TIMESTAMP_TEXT_SIZE];
    const struct note *known = notes_find(&reader->sealers, serial_format(reader->sealer.serial, serial));

    if (known != NULL && known->number != 0)
        return fail_log(error,
                        "the audit certificate %s was revoked in entry %" PRId64 "; `stirca audit renew` replaces it",
                        serial, known->number);
    return (time >= reader->sealer.not_before && time <= reader->sealer.not_after) ||
           fail_log(error, "the audit certificate %s is not valid at %s", serial, timestamp_format(time, text));
}

static bool check_checkpoint(struct audit_reader *reader, const struct logged *entry, struct error *error)
{
    struct seal seal = {0};
    bool ok = adopt_sealer(reader, entry, error) && seal_split(entry->line, SEAL_OF_ENTRY, &seal, error) &&
              seal_verify(&seal, &reader->sealer, error) && check_sealer_live(reader, entry->time, error);

    seal_free(&seal);
    if (!ok)
        return fail_in(error, "entry %" PRId64, entry->head.sequence);
    reader->checkpoints++;
    reader->sealed_sequence = entry->head.sequence;
    reader->sealed_at = entry->time;
    return true;
}

static bool follow_sealers(struct audit_reader *reader, const struct logged *entry, struct error *error)
{
    const char *serial = logged_text(entry, "serial");

    if (logged_is(entry, "revoke") && notes_find(&reader->sealers, serial) != NULL)
        return notes_put(&reader->sealers, serial, entry->head.sequence, NULL, error);
    return !logged_is(entry, "issue") || strcmp(logged_text(entry, "kind"), "audit") != 0 ||
           notes_put(&reader->sealers, serial, 0, NULL, error);
}

/* At any depth, which the parser limits. */
static bool find_attachments(struct audit_reader *reader, struct json_object *value, struct logged *entry,
                             struct error *error)
{
    const char *sha256 = json_member_text(value, "attachment");
    bool ok = sha256 == NULL || notes_find(&reader->attachments, sha256) != NULL ||
              (notes_put(&reader->attachments, sha256, entry->head.sequence, NULL, error) &&
               strings_add(&entry->attachments, bytes_of(sha256), error));

    for (size_t i = 0; ok && i < json_length(value); i++)
        ok = find_attachments(reader, json_item(value, i), entry, error);
    if (!json_object_is_type(value, json_type_object))
        return ok;
    for (struct lh_entry *member = lh_table_head(json_object_get_object(value)); ok && member != NULL;
         member = lh_entry_next(member))
        ok = find_attachments(reader, lh_entry_v(member), entry, error);
    return ok;
}

bool audit_reader_take(struct audit_reader *reader, struct bytes line, struct logged *entry, struct error *error)
{
    bool ok = (logged_parse(line, entry, error) || fail_in(error, "entry %" PRId64, reader->head.sequence + 1)) &&
              check_link(reader, entry, error) &&
              (!logged_is(entry, CHECKPOINT_ACTION) || check_checkpoint(reader, entry, error)) &&
              check_earlier(reader, entry, error) && follow_sealers(reader, entry, error) &&
              find_attachments(reader, entry->json, entry, error);

    if (ok)
        reader->head = entry->head;
    return ok;
}

struct store_reading {
    struct audit_reader *reader;
    struct store *store;
};

static bool visit_attachment(const struct store_reading *reading, const char *sha256, struct error *error)
{
    const struct audit_visitor *visitor = &reading->reader->visitor;
    struct buffer content = {0};
    bool ok =
        (log_read_attachment(reading->store, sha256, &content, error) ||
         fail_in(error, "entry %" PRId64, reading->reader->head.sequence)) &&
        (visitor->attachment == NULL || visitor->attachment(visitor->context, sha256, buffer_bytes(&content), error));

    buffer_free(&content);
    return ok;
}

static bool read_row(void *context, const struct log_head *row, struct bytes line, struct error *error)
{
    const struct store_reading *reading = context;
    const struct audit_visitor *visitor = &reading->reader->visitor;
    struct logged entry = {0};
    bool ok = audit_reader_take(reading->reader, line, &entry, error) &&
              ((row->sequence == entry.head.sequence && strcmp(row->sha256, entry.head.sha256) == 0) ||
               fail_log(error, "entry %" PRId64 " was changed: the store keeps another digest or sequence beside it",
                        entry.head.sequence));

    for (size_t i = 0; ok && i < entry.attachments.count; i++)
        ok = visit_attachment(reading, entry.attachments.items[i], error);
    ok = ok && (visitor->entry == NULL || visitor->entry(visitor->context, &entry, error));
    logged_free(&entry);
    return ok;
}

bool audit_read_store(struct audit_reader *reader, struct store *store, struct error *error)
{
    return log_each(store, reader->head.sequence, read_row, &(struct store_reading){reader, store}, error) &&
           audit_reader_finish(reader, error);
}

bool audit_reader_finish(const struct audit_reader *reader, struct error *error)
{
    if (reader->head.sequence == 0)
        return fail_log(error, "entry 1 is missing: the log is empty");
    return reader->head.sequence >= reader->earlier.sequence ||
           fail_log(error,
                    "the log ends at entry %" PRId64 ", and the earlier export at entry %" PRId64
                    ": it was rolled back",
                    reader->head.sequence, reader->earlier.sequence);
}

void audit_reader_free(struct audit_reader *reader)
{
    certificate_free(&reader->sealer);
    notes_free(&reader->attachments);
    notes_free(&reader->sealers);
}
