#include "ca/cli/issue/issuer_output.h"

#include "ca/cli/output.h"
#include "policy/json/write.h"
#include "tnlist/base/timestamp.h"

struct description {
    struct record record;
    struct buffer subject;
    struct buffer scope;
    bool is_online;
    const char *status;
};

static void print_readable(const struct issuer *issuer, const struct description *description)
{
    const struct record *record = &description->record;
    char text[ISSUER_LABEL_SIZE];

    print_line("Issuer %s (%s)", issuer->label, description->status);
    print_field("Subject", "%s", buffer_text(&description->subject));
    print_field("Serial", "%s", record->serial);
    if (record->kind != KIND_ROOT)
        print_field("Parent", "%s",
                    record->imported ? "another CA"
                                     : issuer_label(record->issuer_name, record->issuer_generation, text));
    print_field("Scope", "%s",
                description->scope.size > 0 ? buffer_text(&description->scope)
                : issuer_is_limited(issuer) ? "its parent's"
                                            : "not limited");
    print_field("Expires", "%s", timestamp_format(record->not_after, text));
    print_field("Key", "%s, %s%s", public_key_describe(&issuer->path.items[0].key, text), issuer->row.key_location,
                description->is_online ? "" : " (offline)");
}

static bool print_as_json(const struct issuer *issuer, const struct description *description, struct error *error)
{
    const struct record *record = &description->record;
    struct buffer json = {0};
    char type[KEY_TEXT_SIZE];

    json_begin_object(&json, NULL);
    json_write_text(&json, "name", issuer->row.name);
    json_write_integer(&json, "generation", issuer->row.generation);
    json_write_text(&json, "status", description->status);
    json_write_text(&json, "serial", record->serial);
    json_write_text(&json, "subject", buffer_text(&description->subject));
    json_write_text(&json, "parent", record->imported || record->kind == KIND_ROOT ? NULL : record->issuer_name);
    json_write_boolean(&json, "imported", record->imported);
    json_write_text(&json, "scope_summary", description->scope.size > 0 ? buffer_text(&description->scope) : NULL);
    json_write_time(&json, "not_after", record->not_after);
    json_write_text(&json, "key", issuer->row.key_location);
    json_write_text(&json, "key_type", public_key_describe(&issuer->path.items[0].key, type));
    json_write_boolean(&json, "key_online", description->is_online);
    json_end_object(&json);
    return print_json(&json, error);
}

bool issuer_print(struct authority *authority, const struct issuer *issuer, int64_t now, bool as_json,
                  struct error *error)
{
    const struct certificate *certificate = &issuer->path.items[0];
    struct description description = {.is_online = issuer_key_is_online(authority, issuer)};

    name_format(&certificate->subject, &description.subject);
    tn_list_describe(&certificate->tn_list, &description.scope);
    for (size_t i = 0; i < certificate->tn_list_urls.count; i++)
        buffer_printf(&description.scope, "%sthe list at %s", description.scope.size > 0 ? ", " : "",
                      certificate->tn_list_urls.items[i]);

    bool ok = buffer_check(&description.subject, error) && buffer_check(&description.scope, error) &&
              records_get(authority->store, issuer->row.certificate_id, &description.record, error);
    description.status = record_status_names[record_status(&description.record, now)];
    if (ok && as_json)
        ok = print_as_json(issuer, &description, error);
    else if (ok)
        print_readable(issuer, &description);
    buffer_free(&description.scope);
    buffer_free(&description.subject);
    record_free(&description.record);
    return ok;
}
