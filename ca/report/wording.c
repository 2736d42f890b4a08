#include "ca/report/wording.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "tnlist/base/text.h"
#include "tnlist/base/timestamp.h"

const char *phrase_count(uint64_t count, char out[PHRASE_SIZE])
{
    char digits[24];
    int length = snprintf(digits, sizeof digits, "%" PRIu64, count);
    char *end = out;

    for (int i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0)
            *end++ = ',';
        *end++ = digits[i];
    }
    *end = '\0';
    return out;
}

const char *phrase_quantity(uint64_t count, const char *noun, char out[PHRASE_SIZE])
{
    size_t length = strlen(phrase_count(count, out));

    snprintf(out + length, PHRASE_SIZE - length, " %s%s", noun, text_plural(count));
    return out;
}

const char *phrase_date(int64_t time, char out[PHRASE_SIZE])
{
    timestamp_format(time, out);
    out[strcspn(out, "T")] = '\0';
    return out;
}

const char *phrase_verdict(const struct report *report, char out[PHRASE_SIZE])
{
    size_t errors = report_count(report, LINT_ERROR);
    size_t warnings = report_count(report, LINT_WARNING);
    char parts[3][PHRASE_SIZE];

    if (errors + warnings == 0)
        snprintf(out, PHRASE_SIZE, "No findings");
    else
        snprintf(out, PHRASE_SIZE, "%.40s: %.40s%s%.40s", phrase_quantity(errors + warnings, "finding", parts[0]),
                 errors > 0 ? phrase_quantity(errors, "error", parts[1]) : "",
                 errors > 0 && warnings > 0 ? " and " : "",
                 warnings > 0 ? phrase_quantity(warnings, "warning", parts[2]) : "");
    return out;
}

const char *phrase_outcome(const struct report *report, enum report_check check, char out[PHRASE_SIZE])
{
    size_t count = report->tally[check][LINT_ERROR] + report->tally[check][LINT_WARNING];

    if (count > 0)
        return phrase_quantity(count, "finding", out);
    snprintf(out, PHRASE_SIZE, "%s", report->is_skipped[check] ? "not checked" : "passed");
    return out;
}

const char *phrase_log(const struct report *report, char out[PHRASE_SIZE])
{
    char entries[PHRASE_SIZE];
    char sealed[PHRASE_SIZE];
    char time[TIMESTAMP_TEXT_SIZE];

    phrase_count((uint64_t)report->log_head.sequence, entries);
    if (report->tally[CHECK_LOG][LINT_ERROR] > 0)
        snprintf(out, PHRASE_SIZE, "broken; see the finding");
    else if (report->sealed_sequence == 0)
        snprintf(out, PHRASE_SIZE, "%.30s entries, not yet sealed by a checkpoint", entries);
    else
        snprintf(out, PHRASE_SIZE, "%.30s entries, sealed to entry %.30s at %s", entries,
                 phrase_count((uint64_t)report->sealed_sequence, sealed), timestamp_format(report->sealed_at, time));
    return out;
}

const char *phrase_allocation(const struct allocation *allocation, char out[PHRASE_SIZE])
{
    char handed_out[PHRASE_SIZE];
    char total[PHRASE_SIZE];
    char holders[PHRASE_SIZE];

    phrase_quantity(allocation->total, "number", total);
    phrase_quantity(allocation->holder_count, "holder", holders);
    if (allocation->is_bounded)
        snprintf(out, PHRASE_SIZE, "%.30s of %.40s handed out (%.1f%%), to %.40s",
                 phrase_count(allocation->handed_out, handed_out), total,
                 100 * (double)allocation->handed_out / (double)allocation->total, holders);
    else
        snprintf(out, PHRASE_SIZE, "%.40s handed out, to %.40s; no numbers of its own are on record", total, holders);
    return out;
}

size_t remarks_alike(const struct report *report, size_t first)
{
    const struct report_rule *rule = &report->remarks[first].rule;
    size_t end = first;

    while (end < report->remark_count && report->remarks[end].rule.severity == rule->severity &&
           strcmp(report->remarks[end].rule.name, rule->name) == 0)
        end++;
    return end - first;
}
