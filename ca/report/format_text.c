#include "ca/report/formats.h"
#include "ca/report/wording.h"
#include "tnlist/base/text.h"
#include "tnlist/base/timestamp.h"

enum {
    MOST_NOTES_OF_A_RULE = 10
};

PRINTF_LIKE(2) static void add_line(struct buffer *out, const char *format, ...)
{
    struct buffer raw = {0};
    va_list arguments;

    va_start(arguments, format);
    buffer_vprintf(&raw, format, arguments);
    va_end(arguments);
    text_escape(out, buffer_bytes(&raw));
    buffer_append_byte(out, '\n');
    out->failed |= raw.failed;
    buffer_free(&raw);
}

static void write_summary(const struct report *report, struct buffer *out)
{
    const size_t *counts = report->status_counts;
    char phrase[PHRASE_SIZE];

    add_line(out, "%s", phrase_verdict(report, phrase));
    add_line(out, "  %-20s%s, %s", "CA", report->organization, report->url);
    add_line(out, "  %-20s%s", "As of", timestamp_format(report->at, phrase));
    add_line(out, "  %-20s%zu valid, %zu revoked, %zu expired", "Certificates", counts[STATUS_VALID],
             counts[STATUS_REVOKED], counts[STATUS_EXPIRED]);
    add_line(out, "  %-20s%s", "Log", phrase_log(report, phrase));
    buffer_append_text(out, "\nChecks\n");
    for (enum report_check check = 0; check < CHECK_COUNT; check++)
        add_line(out, "  %-20s%s", report_checks[check].title, phrase_outcome(report, check, phrase));
}

static void write_issuer(const struct report_issuer *issuer, struct buffer *out)
{
    const struct report_certificate *certificate = issuer->certificate;
    const struct allocation *allocation = issuer->allocation;
    int indent = 2 + 2 * (int)issuer->depth;
    char phrases[2][PHRASE_SIZE];

    add_line(out, "%*s%s (%s): %s, ends %s, %s", indent, "", issuer->row.id != 0 ? issuer->label : "another CA",
             certificate->holder, record_status_names[certificate->status],
             phrase_date(certificate->not_after, phrases[0]),
             phrase_quantity(issuer->live_count, "live certificate", phrases[1]));
    if (allocation != NULL)
        add_line(out, "%*s  %s", indent, "", phrase_allocation(allocation, phrases[0]));
}

static void write_group(const struct remark *remarks, size_t count, struct buffer *out)
{
    const struct report_rule *rule = &remarks->rule;
    size_t shown = rule->severity == LINT_NOTICE && count > MOST_NOTES_OF_A_RULE ? MOST_NOTES_OF_A_RULE : count;

    buffer_append_byte(out, '\n');
    add_line(out, "%s %s (%s): %s", lint_severity_name(rule->severity), rule->name, rule->citation, rule->requirement);
    for (size_t i = 0; i < shown; i++) {
        const struct report_certificate *certificate = remarks[i].certificate;
        if (certificate != NULL)
            add_line(out, "  %s (%s): %s", certificate->serial, certificate->holder, remarks[i].message);
        else
            add_line(out, "  %s", remarks[i].message);
    }
    if (shown < count)
        add_line(out, "  and %zu more, which --format csv lists", count - shown);
}

void report_write_text(const struct report *report, struct buffer *out)
{
    write_summary(report, out);
    buffer_append_text(out, "\nIssuers\n");
    for (size_t i = 0; i < report->issuer_count; i++)
        write_issuer(report->issuers[i], out);
    for (size_t i = 0, count; i < report->remark_count; i += count) {
        count = remarks_alike(report, i);
        write_group(&report->remarks[i], count, out);
    }
}
