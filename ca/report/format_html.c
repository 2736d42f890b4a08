/* The page: the verdict, what was checked, the findings, the pictures, and the certificates. */
#include <stdlib.h>

#include "ca/report/formats.h"
#include "ca/report/page/html.h"
#include "tnlist/base/timestamp.h"

enum {
    MOST_FINDINGS_OF_A_RULE = 100,
    MOST_NOTES_OF_A_RULE = 20,
    MOST_CERTIFICATES = 250
};

static const char *mood_of(size_t errors, size_t warnings)
{
    return errors > 0 ? "error" : warnings > 0 ? "warning" : "good";
}

static void write_verdict(const struct report *report, struct buffer *out)
{
    const size_t *counts = report->status_counts;
    char verdict[PHRASE_SIZE];
    char time[TIMESTAMP_TEXT_SIZE];

    html(out,
         "<!doctype html>\n<html lang=en>\n<meta charset=utf-8>\n"
         "<meta http-equiv=Content-Security-Policy content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
         "<meta name=viewport content=\"width=device-width, initial-scale=1\">\n<title>%s · Audit report for "
         "%s</title>\n",
         phrase_verdict(report, verdict), report->organization);
    html_write_style(out);
    html(out,
         "<header class=%s><h1>%s</h1>\n<p>Audit report for <b><bdi>%s</bdi></b> (%s), as of %s, under the %s profile"
         "</p></header>\n",
         mood_of(report_count(report, LINT_ERROR), report_count(report, LINT_WARNING)), verdict, report->organization,
         report->url, timestamp_format(report->at, time), lint_profile_names[report->profile]);
    html(out,
         "<dl><div><dt>Valid certificates<dd>%zu</div><div><dt>Revoked<dd>%zu</div><div><dt>Expired<dd>%zu</div>"
         "<div><dt>CAs in the tree<dd>%zu</div><div><dt>Log entries "
         "checked<dd>%zu</div><div><dt>Notes<dd>%zu</div></dl>\n",
         counts[STATUS_VALID], counts[STATUS_REVOKED], counts[STATUS_EXPIRED], report->issuer_count,
         (size_t)report->log_head.sequence, report_count(report, LINT_NOTICE));
}

static void write_checks(const struct report *report, struct buffer *out)
{
    char outcome[PHRASE_SIZE];

    html(out, "<table><thead><tr><th>Check<th>Question<th>Result</thead>\n");
    for (enum report_check check = 0; check < CHECK_COUNT; check++) {
        const size_t *tally = report->tally[check];
        html(out, "<tr><td class=whole><b>%s</b><td>%s<td><span class=\"tag %s\">%s</span>\n",
             report_checks[check].title, report_checks[check].question,
             report->is_skipped[check] ? "notice" : mood_of(tally[LINT_ERROR], tally[LINT_WARNING]),
             phrase_outcome(report, check, outcome));
    }
    html(out,
         "</table>\n<p class=quiet>Audit log: %s.</p>\n<nav><a href=#findings>Findings</a><a href=#tree>Delegation "
         "tree</a><a href=#numbers>Numbers</a><a href=#expiry>Expiry</a><a href=#notes>Notes</a>"
         "<a href=#certificates>Certificates</a></nav>\n",
         phrase_log(report, outcome));
}

static void write_group(const struct remark *remarks, size_t count, struct buffer *out)
{
    const struct report_rule *rule = &remarks->rule;
    const char *severity = lint_severity_name(rule->severity);
    size_t most = rule->severity == LINT_NOTICE ? MOST_NOTES_OF_A_RULE : MOST_FINDINGS_OF_A_RULE;

    html(out, "<h3><span class=\"tag %s\">%s</span> %s <small>%s</small></h3>\n<p class=quiet>The rule: %s.</p>\n",
         severity, severity, rule->name, rule->citation, rule->requirement);
    html(out, "<table class=findings>");
    for (size_t i = 0; i < count && i < most; i++) {
        const struct report_certificate *certificate = remarks[i].certificate;
        html(out, "<tr>");
        if (certificate != NULL)
            html(out, "<td><bdi>%s</bdi><br><code>%s</code>", certificate->holder, certificate->serial);
        html(out, "<td>%s\n", remarks[i].message);
    }
    html(out, "</table>\n");
    html_write_remainder(out, most, count, "under this rule");
}

static void write_groups(const struct report *report, size_t first, size_t end, struct buffer *out)
{
    if (first == end)
        html(out, "<p>None.</p>\n");
    for (size_t i = first, count; i < end; i += count) {
        count = remarks_alike(report, i);
        write_group(&report->remarks[i], count, out);
    }
}

static int compare_urgency(const void *one, const void *other)
{
    const struct report_certificate *left = *(struct report_certificate *const *)one;
    const struct report_certificate *right = *(struct report_certificate *const *)other;

    if (left->is_live != right->is_live)
        return left->is_live ? -1 : 1;
    if (left->not_after != right->not_after)
        return (left->not_after < right->not_after) == left->is_live ? -1 : 1;
    return (left->id > right->id) - (left->id < right->id);
}

static const char *status_of(const struct report_certificate *certificate)
{
    return certificate->status == STATUS_VALID && !certificate->is_live ? "path not valid"
                                                                        : record_status_names[certificate->status];
}

static void write_certificates(const struct report *report, struct buffer *out)
{
    size_t count = report->certificate_count;
    const struct report_certificate **sorted = calloc(count + 1, sizeof(struct report_certificate *));
    char date[PHRASE_SIZE];

    if (sorted == NULL) {
        out->failed = true;
        return;
    }
    for (size_t i = 0; i < count; i++)
        sorted[i] = report->certificates[i];
    qsort(sorted, count, sizeof(struct report_certificate *), compare_urgency);
    html(out, "<h2 id=certificates>Certificates</h2>\n<p class=quiet>The live ones come first, in the order in which "
              "they end.</p>\n");
    html_write_remainder(out, MOST_CERTIFICATES, count, "certificates");
    html(out, "<table><thead><tr><th>Holder and serial<th>Issuer<th>Kind<th>Status<th>Ends<th>Scope</thead>\n");
    for (size_t i = 0; i < count && i < MOST_CERTIFICATES; i++)
        html(out,
             "<tr><td><bdi>%s</bdi><br><code class=whole>%s</code><td class=whole>%s<td class=whole>%s"
             "<td class=whole>%s<td class=whole>%s<td><code>%s</code>\n",
             sorted[i]->holder, sorted[i]->serial, report_issuer_of(sorted[i]), certificate_kind_names[sorted[i]->kind],
             status_of(sorted[i]), phrase_date(sorted[i]->not_after, date), sorted[i]->summary);
    html(out, "</table>\n");
    free(sorted);
}

void report_write_html(const struct report *report, struct buffer *out)
{
    write_verdict(report, out);
    write_checks(report, out);
    html(out, "<h2 id=findings>Findings</h2>\n");
    write_groups(report, 0, report_finding_count(report), out);
    html_write_tree(report, out);
    html_write_allocations(report, out);
    html_write_timeline(report, out);
    html(out, "<h2 id=notes>Notes</h2>\n<p class=quiet>Worth knowing, and no part of the verdict.</p>\n");
    write_groups(report, report_finding_count(report), report->remark_count, out);
    write_certificates(report, out);
    html(out,
         "<footer class=quiet><p>Made by stirca %s. This page is not signed: the evidence is an export of the audit "
         "log, which <code>stirca audit verify</code> checks. The last entry that was checked here is number %zu, with "
         "the "
         "SHA-256 <code>%s</code>.</p></footer>\n</html>\n",
         STIRCA_VERSION, (size_t)report->log_head.sequence, report->log_head.sha256);
}
