#include "ca/report/formats.h"
#include "policy/json/write.h"

static void write_optional(struct buffer *out, const char *key, const char *text)
{
    json_write_text(out, key, text != NULL && *text != '\0' ? text : NULL);
}

static void write_identity(struct buffer *out, const struct report_certificate *certificate)
{
    write_optional(out, "serial", certificate != NULL ? certificate->serial : NULL);
    write_optional(out, "issuer", certificate != NULL ? report_issuer_of(certificate) : NULL);
    write_optional(out, "holder", certificate != NULL ? certificate->holder : NULL);
}

static void write_remarks(struct buffer *out, const char *key, const struct report *report, size_t first, size_t end)
{
    json_begin_array(out, key);
    for (size_t i = first; i < end; i++) {
        const struct remark *remark = &report->remarks[i];
        json_begin_object(out, NULL);
        json_write_text(out, "check", report_checks[remark->rule.check].name);
        json_write_text(out, "rule", remark->rule.name);
        json_write_text(out, "severity", lint_severity_name(remark->rule.severity));
        json_write_text(out, "citation", remark->rule.citation);
        write_identity(out, remark->certificate);
        json_write_text(out, "message", remark->message);
        json_end_object(out);
    }
    json_end_array(out);
}

static void write_checks(struct buffer *out, const struct report *report)
{
    json_begin_object(out, "checks");
    for (size_t check = 0; check < CHECK_COUNT; check++) {
        bool has_failed = report->tally[check][LINT_ERROR] + report->tally[check][LINT_WARNING] > 0;
        json_write_text(out, report_checks[check].name,
                        has_failed                  ? "failed"
                        : report->is_skipped[check] ? "skipped"
                                                    : "passed");
    }
    json_end_object(out);
    json_begin_object(out, "log");
    json_write_integer(out, "entries", report->log_head.sequence);
    json_write_integer(out, "unsealed_entries", report->log_head.sequence - report->sealed_sequence);
    write_optional(out, "sha256", report->log_head.sha256);
    json_end_object(out);
}

static void write_issuer(struct buffer *out, const struct report_issuer *issuer)
{
    json_begin_object(out, NULL);
    write_optional(out, "name", issuer->label);
    write_identity(out, issuer->certificate);
    json_write_integer(out, "live_certificates", (int64_t)issuer->live_count);
    if (issuer->crl.number != 0)
        json_write_time(out, "crl_next_update", issuer->crl.next_update);
    if (issuer->allocation != NULL) {
        if (issuer->allocation->is_bounded)
            json_write_integer(out, "numbers", (int64_t)issuer->allocation->total);
        json_write_integer(out, "numbers_handed_out", (int64_t)issuer->allocation->handed_out);
        json_write_integer(out, "holders", (int64_t)issuer->allocation->holder_count);
    }
    json_end_object(out);
}

static void write_certificate(struct buffer *out, const struct report_certificate *certificate)
{
    json_begin_object(out, NULL);
    write_identity(out, certificate);
    json_write_text(out, "kind", certificate_kind_names[certificate->kind]);
    json_write_text(out, "status", record_status_names[certificate->status]);
    json_write_boolean(out, "live", certificate->is_live);
    json_write_time(out, "not_before", certificate->not_before);
    json_write_time(out, "not_after", certificate->not_after);
    write_optional(out, "scope", certificate->summary);
    write_optional(out, "scope_summary", certificate->summary);
    json_end_object(out);
}

void report_write_json(const struct report *report, struct buffer *out)
{
    size_t finding_count = report_finding_count(report);

    json_begin_object(out, NULL);
    json_write_boolean(out, "valid", finding_count == 0);
    json_write_time(out, "at", report->at);
    json_write_text(out, "url", report->url);
    write_checks(out, report);
    write_remarks(out, "findings", report, 0, finding_count);
    write_remarks(out, "notes", report, finding_count, report->remark_count);
    json_begin_array(out, "issuers");
    for (size_t i = 0; i < report->issuer_count; i++)
        write_issuer(out, report->issuers[i]);
    json_end_array(out);
    json_begin_array(out, "certificates");
    for (size_t i = 0; i < report->certificate_count; i++)
        write_certificate(out, report->certificates[i]);
    json_end_array(out);
    json_end_object(out);
}
