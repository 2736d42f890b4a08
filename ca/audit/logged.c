#include "ca/audit/logged.h"

#include <string.h>

#include "policy/json/parse.h"
#include "tnlist/base/encoding.h"
#include "tnlist/base/text.h"
#include "tnlist/base/timestamp.h"
#include "tnlist/codec.h"

bool logged_blame(const char *what, struct error *error)
{
    return fail_as(error, error->reason == REASON_STORE_ERROR ? REASON_NONE : REASON_LOG_BROKEN, "%s", what);
}

bool logged_parse(struct bytes line, struct logged *entry, struct error *error)
{
    entry->line = line;
    if (!text_is_utf8(line))
        return fail_log(error, "it is not UTF-8; if an editor saved it in another encoding, use the original");
    if (!json_parse(line, &entry->json, error))
        return logged_blame("it is not a whole line of JSON, so it was changed, cut off, or wrapped in a mail", error);
    entry->head.sequence = logged_integer(entry, "sequence");
    entry->action = logged_text(entry, "action");
    if (entry->head.sequence < 1 || *entry->action == '\0')
        return fail_log(error, "it is no audit entry: it lacks a \"sequence\" or an \"action\"");
    return (timestamp_parse(logged_text(entry, "time"), &entry->time, error) || logged_blame("its time", error)) &&
           crypto_sha256_text(line, entry->head.sha256, error);
}

void logged_free(struct logged *entry)
{
    json_object_put(entry->json);
    strings_free(&entry->attachments);
    *entry = (struct logged){0};
}

bool logged_is(const struct logged *entry, const char *action)
{
    return strcmp(entry->action, action) == 0;
}

const char *logged_text(const struct logged *entry, const char *key)
{
    const char *text = json_member_text(entry->json, key);

    return text != NULL ? text : "";
}

int64_t logged_integer(const struct logged *entry, const char *key)
{
    return json_object_get_int64(json_member(entry->json, key, json_type_int));
}

bool logged_boolean(const struct logged *entry, const char *key)
{
    return json_object_get_boolean(json_member(entry->json, key, json_type_boolean));
}

bool logged_certificate(const struct logged *entry, struct certificate *certificate, struct error *error)
{
    struct buffer der = {0};

    *certificate = (struct certificate){0};

    bool ok = (base64_decode(&der, bytes_of(logged_text(entry, "certificate")), BASE64_PADDED) ||
               fail_log(error, "it is not base64")) &&
              buffer_check(&der, error) && certificate_parse(buffer_bytes(&der), certificate, error);
    buffer_free(&der);
    return ok || logged_blame("its certificate", error);
}

static bool add_range(struct bytes text, struct tn_set *numbers, struct error *error)
{
    size_t dots = bytes_find(text, "..");
    struct tn_range range;

    if (!tn_parse(bytes_take(text, dots), &range.first) ||
        !tn_parse(dots < text.size ? bytes_skip(text, dots + 2) : text, &range.last) || range.last < range.first)
        return fail_log(error, "\"%.*s\" is no range", BYTES_FORMAT(text));
    return tn_set_add(numbers, range, error);
}

bool logged_list(const struct logged *entry, const char *key, struct store *store, struct tn_list *list,
                 struct error *error)
{
    struct json_object *written = json_member(entry->json, key, json_type_object);
    struct json_object *spcs = json_member(written, "spcs", json_type_array);
    struct json_object *numbers = json_member(written, "numbers", json_type_array);
    const char *attachment = json_member_text(written, "attachment");
    struct buffer der = {0};
    bool ok = attachment == NULL ||
              (log_read_attachment(store, attachment, &der, error) && tn_list_decode(buffer_bytes(&der), list, error));

    buffer_free(&der);
    for (size_t i = 0; ok && i < json_length(spcs); i++)
        ok = strings_add(&list->spcs, json_bytes(json_item(spcs, i)), error);
    for (size_t i = 0; ok && i < json_length(numbers); i++)
        ok = add_range(json_bytes(json_item(numbers, i)), &list->numbers, error);
    tn_list_normalize(list);
    return ok || logged_blame(key, error);
}
