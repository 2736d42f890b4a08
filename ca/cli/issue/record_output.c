#include "ca/cli/issue/record_output.h"

#include "ca/cli/output.h"
#include "policy/json/write.h"
#include "tnlist/base/timestamp.h"

#define LINE_FORMAT "%-32s  %-7s  %-6s  %-20s  %-12s  %s"

static void write_optional(struct buffer *json, const char *key, const char *text)
{
    json_write_text(json, key, *text != '\0' ? text : NULL);
}

static void write_optional_time(struct buffer *json, const char *key, int64_t time)
{
    if (time != 0)
        json_write_time(json, key, time);
    else
        json_write_text(json, key, NULL);
}

void record_write_json(const struct record *record, int64_t now, struct buffer *json)
{
    json_write_text(json, "serial", record->serial);
    json_write_text(json, "status", record_status_names[record_status(record, now)]);
    json_write_text(json, "kind", certificate_kind_names[record->kind]);
    write_optional(json, "issuer", record->issuer_name);
    json_write_integer(json, "issuer_generation", record->issuer_generation);
    write_optional(json, "holder", record->holder);
    write_optional_time(json, "not_before", record->not_before);
    write_optional_time(json, "not_after", record->not_after);
    write_optional_time(json, "revoked_at", record->revoked_at);
    write_optional(json, "x5u", record->x5u);
    write_optional(json, "tnlist_url", record->list_url);
}

bool record_print_json(const struct record *record, int64_t now, struct error *error)
{
    struct buffer json = {0};

    json_begin_object(&json, NULL);
    record_write_json(record, now, &json);
    json_end_object(&json);
    return print_json(&json, error);
}

void record_print_heading(void)
{
    print_line(LINE_FORMAT, "SERIAL", "STATUS", "KIND", "EXPIRES", "ISSUER", "HOLDER");
}

void record_print_line(const struct record *record, int64_t now)
{
    char time[TIMESTAMP_TEXT_SIZE];
    char issuer[ISSUER_LABEL_SIZE];

    print_line(LINE_FORMAT, record->serial, record_status_names[record_status(record, now)],
               certificate_kind_names[record->kind],
               record->not_after != 0 ? timestamp_format(record->not_after, time) : "-",
               record->issuer_id != 0 ? issuer_label(record->issuer_name, record->issuer_generation, issuer) : "-",
               record->holder);
}
