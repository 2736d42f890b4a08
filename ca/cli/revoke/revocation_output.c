#include "ca/cli/revoke/revocation_output.h"

#include "ca/cli/issue/record_output.h"
#include "ca/cli/output.h"
#include "policy/json/write.h"
#include "tnlist/base/pem.h"
#include "tnlist/base/timestamp.h"

struct line {
    struct revocation_report *report;
    const struct revoked *revoked;
    struct record record;
    struct certificate certificate;
    struct buffer issuer_name;
    struct buffer pem;
    enum visibility visibility;
    struct buffer json;
    size_t fallen_count;
};

static const char *reason_of(const struct record *record)
{
    return crl_reason_name((enum crl_reason)record->revocation_reason);
}

static const char *crl_url_of(const struct certificate *certificate)
{
    const struct distribution_point *point = certificate->distribution_points;

    return certificate->distribution_point_count > 0 && point->urls.count > 0 ? point->urls.items[0] : NULL;
}

/* All that an entry of an indirect CRL is made from (RFC 5280 section 5.3.3). */
static void write_notice(const struct line *line, const char *key, struct buffer *json)
{
    json_begin_object(json, key);
    json_write_text(json, "serial", line->record.serial);
    json_write_text(json, "certificate_issuer", buffer_text(&line->issuer_name));
    json_write_time(json, "revoked_at", line->record.revoked_at);
    json_write_text(json, "reason", reason_of(&line->record));
    json_write_integer(json, "reason_code", line->record.revocation_reason);
    if (line->record.der.size > 0)
        json_write_time(json, "not_after", line->record.not_after);
    json_write_strings(json, "spcs", &line->certificate.tn_list.spcs);
    json_write_text(json, "crl_url", crl_url_of(&line->certificate));
    json_write_text(json, "certificate", buffer_text(&line->pem));
    json_end_object(json);
}

/* Of a serial without its certificate, only the issuer's name is known. */
static bool describe(struct line *line, struct error *error)
{
    struct record parent = {0};
    struct certificate issuer = {0};

    if (line->record.der.size > 0) {
        name_format(&line->certificate.issuer, &line->issuer_name);
        pem_write(&line->pem, "CERTIFICATE", line->certificate.der);
        return true;
    }

    bool ok = records_get(line->report->authority->store, line->record.parent_id, &parent, error) &&
              certificate_parse(buffer_bytes(&parent.der), &issuer, error);
    if (ok)
        name_format(&issuer.subject, &line->issuer_name);
    certificate_free(&issuer);
    record_free(&parent);
    return ok;
}

static bool export_notice(struct line *line, struct error *error)
{
    struct buffer json = {0};

    if (!describe(line, error))
        return false;
    write_notice(line, NULL, &json);
    buffer_printf(&line->report->export, "%s\n", buffer_text(&json));

    bool ok = buffer_check(&line->issuer_name, error) && buffer_check(&line->pem, error) &&
              buffer_check(&json, error) && buffer_check(&line->report->export, error);
    buffer_free(&json);
    return ok;
}

static bool list_fallen(void *context, const struct record *record, struct error *error)
{
    struct line *line = context;

    if (line->report->json) {
        json_write_text(&line->json, NULL, record->serial);
    } else {
        if (line->fallen_count++ == 0) {
            print_line("These fall with it:");
            record_print_heading();
        }
        record_print_line(record, line->report->now);
    }
    return buffer_check(&line->json, error);
}

static bool list_all_fallen(struct line *line, struct error *error)
{
    return revocations_each_below(line->report->authority->store, line->record.id, line->report->now, list_fallen, line,
                                  error);
}

static bool print_as_json(struct line *line, struct error *error)
{
    struct buffer *json = &line->json;

    json_begin_object(json, NULL);
    record_write_json(&line->record, line->report->now, json);
    json_write_text(json, "revocation_reason", reason_of(&line->record));
    json_write_boolean(json, "changed", line->revoked->changed);
    json_write_boolean(json, "published", line->visibility == VISIBILITY_PUBLISHED);
    json_write_boolean(json, "dry_run", line->report->is_dry_run);
    if (line->visibility == VISIBILITY_ELSEWHERE)
        write_notice(line, "report", json);
    json_begin_array(json, "falls_with");
    if (!list_all_fallen(line, error))
        return false;
    json_end_array(json);
    json_end_object(json);
    return print_json(json, error);
}

static bool print_as_text(struct line *line, struct error *error)
{
    const struct record *record = &line->record;
    const char *url = crl_url_of(&line->certificate);
    const char *verb = line->report->is_dry_run ? "Would revoke" : "Revoked";
    char when[TIMESTAMP_TEXT_SIZE];
    char label[ISSUER_LABEL_SIZE];

    if (!line->revoked->changed)
        verb = "Already revoked:";
    if (record->der.size == 0)
        print_line("%s the serial %s.", verb, record->serial);
    else if (record->imported)
        print_line("%s the imported certificate %s.", verb, record->serial);
    else
        print_line("%s the %s certificate %s of \"%s\".", verb, certificate_kind_names[record->kind], record->serial,
                   record->holder);
    print_field("Reason", "%s", reason_of(record));
    print_field("Since", "%s", timestamp_format(record->revoked_at, when));
    issuer_label(record->issuer_name, record->issuer_generation, label);
    if (line->visibility == VISIBILITY_ELSEWHERE) {
        print_field("Published", "NO: report it to whoever signs %s", url != NULL ? url : "its CRL");
        print_field("Issued by", "%s", buffer_text(&line->issuer_name));
    } else if (line->visibility == VISIBILITY_PUBLISHED) {
        print_field("Published", "in the CRL of issuer \"%s\"", label);
    } else if (!line->report->is_dry_run) {
        print_field("Published", "NO: the CRL of issuer \"%s\" waits for its key", label);
    }
    return list_all_fallen(line, error);
}

bool revocation_report_print(struct revocation_report *report, const struct revoked *revoked, struct error *error)
{
    struct line line = {.report = report, .revoked = revoked};
    bool ok =
        records_get(report->authority->store, revoked->id, &line.record, error) &&
        (line.record.der.size == 0 || certificate_parse(buffer_bytes(&line.record.der), &line.certificate, error)) &&
        revocation_visibility(report->authority, revoked->crl_number, &line.record, &line.certificate, &line.visibility,
                              error) &&
        (line.visibility != VISIBILITY_ELSEWHERE || export_notice(&line, error)) &&
        (report->json ? print_as_json(&line, error) : print_as_text(&line, error));

    report->counts[line.visibility]++;
    buffer_free(&line.json);
    buffer_free(&line.pem);
    buffer_free(&line.issuer_name);
    certificate_free(&line.certificate);
    record_free(&line.record);
    return ok;
}
