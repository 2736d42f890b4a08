/* One table (RFC 4180): a row for each finding and note, then one for each certificate. */
#include <csv.h>
#include <string.h>
#include <unictype.h>
#include <unistr.h>

#include "ca/report/formats.h"
#include "tnlist/base/text.h"
#include "tnlist/base/timestamp.h"

/* The mark is how a spreadsheet knows UTF-8. */
#define HEADING                                                                                                        \
    "\xef\xbb\xbf"                                                                                                     \
    "row,serial,issuer,holder,kind,status,not_before,not_after,scope,check,severity,rule,citation,message\r\n"

/* Would a spreadsheet take it for a formula, or round it as a number? Some also know the signs' wide forms. */
static bool needs_guard(struct bytes text)
{
    ucs4_t first = 'a';

    if (text.size > 0)
        u8_mbtouc(&first, text.data, text.size);
    if (first >= '0' && first <= '9')
        return strspn((const char *)text.data, "0123456789eE.") == text.size;
    return !uc_is_alpha(first);
}

/* A program that splits at semicolons disregards the quotes, so what follows one is guarded too. */
static void write_cell(struct buffer *out, const char *text)
{
    struct buffer escaped = {0};
    struct buffer guarded = {0};

    text_escape(&escaped, bytes_of(text));
    if (needs_guard(buffer_bytes(&escaped)))
        buffer_append_byte(&guarded, '\'');
    for (const char *rest = buffer_text(&escaped); *rest != '\0'; rest++) {
        buffer_append_byte(&guarded, (uint8_t)*rest);
        if (*rest == ';' && strspn(rest + 1 + strspn(rest + 1, " \""), "=+-@") > 0)
            buffer_append_byte(&guarded, '\'');
    }
    buffer_append_byte(out, ',');

    size_t size = csv_write(NULL, 0, buffer_text(&guarded), guarded.size);
    uint8_t *room = buffer_extend(out, size);
    if (room != NULL)
        csv_write(room, size, buffer_text(&guarded), guarded.size);
    out->failed |= escaped.failed || guarded.failed;
    buffer_free(&escaped);
    buffer_free(&guarded);
}

static void write_certificate(struct buffer *out, const struct report_certificate *certificate)
{
    char start[TIMESTAMP_TEXT_SIZE];
    char end[TIMESTAMP_TEXT_SIZE];
    const char *const cells[] = {certificate->serial,
                                 report_issuer_of(certificate),
                                 certificate->holder,
                                 certificate_kind_names[certificate->kind],
                                 record_status_names[certificate->status],
                                 timestamp_format(certificate->not_before, start),
                                 timestamp_format(certificate->not_after, end),
                                 certificate->summary};

    for (size_t i = 0; i < COUNT_OF(cells); i++)
        write_cell(out, cells[i]);
}

static void write_remark(struct buffer *out, const struct remark *remark)
{
    const struct report_rule *rule = &remark->rule;
    const char *const cells[] = {report_checks[rule->check].name, lint_severity_name(rule->severity), rule->name,
                                 rule->citation, remark->message};

    buffer_append_text(out, rule->severity == LINT_NOTICE ? "note" : "finding");
    if (remark->certificate != NULL)
        write_certificate(out, remark->certificate);
    else
        buffer_append_text(out, ",,,,,,,,");
    for (size_t i = 0; i < COUNT_OF(cells); i++)
        write_cell(out, cells[i]);
    buffer_append_text(out, "\r\n");
}

void report_write_csv(const struct report *report, struct buffer *out)
{
    buffer_append_text(out, HEADING);
    for (size_t i = 0; i < report->remark_count; i++)
        write_remark(out, &report->remarks[i]);
    for (size_t i = 0; i < report->certificate_count; i++) {
        buffer_append_text(out, "certificate");
        write_certificate(out, report->certificates[i]);
        buffer_append_text(out, ",,,,,\r\n");
    }
}
