#include "ca/audit/entry.h"

#include "ca/store/log.h"
#include "tnlist/base/encoding.h"
#include "tnlist/codec.h"

enum {
    MOST_LISTED_ENTRIES = 200
};

bool audit_begin(struct authority *authority, const char *action, int64_t now, struct audit_entry *entry,
                 struct error *error)
{
    struct log_head head;

    *entry = (struct audit_entry){0};
    if (!log_read_head(authority->store, &head, error))
        return false;
    entry->sequence = head.sequence + 1;
    json_begin_object(&entry->json, NULL);
    json_write_integer(&entry->json, "sequence", entry->sequence);
    json_write_text(&entry->json, "previous", head.sha256);
    json_write_time(&entry->json, "time", now);
    json_write_text(&entry->json, "actor", authority->actor);
    json_write_text(&entry->json, "action", action);
    return true;
}

bool audit_end(struct authority *authority, struct audit_entry *entry, bool ok, struct error *error)
{
    struct log_head head = {.sequence = entry->sequence};
    struct buffer line = {0};

    json_end_object(&entry->json);
    json_escape_active(&line, buffer_bytes(&entry->json)); /* one line to every program, and safe on a terminal */
    ok = ok && buffer_check(&entry->json, error) && buffer_check(&line, error) &&
         crypto_sha256_text(buffer_bytes(&line), head.sha256, error) &&
         log_append(authority->store, &head, buffer_text(&line), error);
    buffer_free(&line);
    buffer_free(&entry->json);
    return ok;
}

void audit_write_certificate(struct audit_entry *entry, struct bytes der)
{
    json_write_base64(&entry->json, "certificate", der, BASE64_PADDED);
}

bool audit_attach(struct authority *authority, struct audit_entry *entry, struct bytes content, struct error *error)
{
    char sha256[SHA256_TEXT_SIZE];

    if (!crypto_sha256_text(content, sha256, error))
        return false;
    json_write_text(&entry->json, "attachment", sha256);
    json_write_integer(&entry->json, "size", (int64_t)content.size);
    return log_attach(authority->store, sha256, content, error);
}

static bool is_long(const struct tn_list *list)
{
    return list->spcs.count + list->numbers.count > MOST_LISTED_ENTRIES;
}

static void write_members(struct buffer *json, const struct tn_list *list)
{
    struct buffer summary = {0};
    char range[TN_RANGE_TEXT_SIZE];

    if (is_long(list)) {
        tn_list_describe(list, &summary);
        json_write_text(json, "summary", buffer_text(&summary));
        json->failed |= summary.failed;
        buffer_free(&summary);
        return;
    }
    json_write_strings(json, "spcs", &list->spcs);
    json_begin_array(json, "numbers");
    for (size_t i = 0; i < list->numbers.count; i++)
        json_write_text(json, NULL, tn_range_format(list->numbers.ranges[i], range));
    json_end_array(json);
}

bool audit_write_list(struct authority *authority, struct audit_entry *entry, const char *key,
                      const struct tn_list *list, struct error *error)
{
    struct buffer der = {0};

    json_begin_object(&entry->json, key);
    write_members(&entry->json, list);

    bool ok = !is_long(list) ||
              (tn_list_encode(list, &der, error) && audit_attach(authority, entry, buffer_bytes(&der), error));
    json_end_object(&entry->json);
    buffer_free(&der);
    return ok;
}

void audit_write_list_summary(struct audit_entry *entry, const char *key, const struct tn_list *list)
{
    json_begin_object(&entry->json, key);
    write_members(&entry->json, list);
    json_end_object(&entry->json);
}

bool audit_begin_refusal(struct authority *authority, const char *request, const struct error *refusal, int64_t now,
                         struct audit_entry *entry, struct error *error)
{
    if (!audit_begin(authority, "refuse", now, entry, error))
        return false;
    json_write_text(&entry->json, "request", request);
    json_write_text(&entry->json, "reason", reason_name(refusal->reason));
    json_write_text(&entry->json, "message", refusal->message);
    return true;
}
