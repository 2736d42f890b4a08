/* What the lint command prints: findings as they come, their sum, and the table of rules. */
#pragma once

#include "policy/lint/stream.h"

/* Start from {.json = ...}, and set `source` before each file or URL. */
struct lint_report {
    bool json;
    const char *source;
    size_t subject_count;
    size_t finding_counts[LINT_SEVERITY_COUNT];
};

/* A sink's function; the context is the report. */
MUST_CHECK bool lint_report_result(void *context, const struct lint_result *result, struct error *error);

MUST_CHECK bool lint_report_repository(struct lint_report *report, struct bytes body,
                                       const struct lint_findings *findings, struct error *error);

void lint_report_summary(const struct lint_report *report);

MUST_CHECK bool lint_print_rules(bool json, struct error *error);
