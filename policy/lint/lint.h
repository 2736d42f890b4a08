/* The linter: one table of rules, run over one subject at a time. docs/lint.md lists the rules. */
#pragma once

#include "policy/lint/rule.h"

struct lint_finding {
    const struct lint_rule *rule;
    const char *zlint; /* or NULL */
    char *message;
};

/* Start from {0}. */
struct lint_findings {
    struct lint_finding *items;
    size_t count;
};

/* The table, row by row: NULL past the last. `profile` gets the first profile that has the rule. */
const struct lint_rule *lint_rule_at(size_t index, enum lint_profile *profile);

/* In the order of the enum, and ending with NULL. */
extern const char *const lint_profile_names[];

const char *lint_severity_name(enum lint_severity severity);

/* A certificate as a subject, without ancestors. One that names itself as issuer costs a signature check. */
MUST_CHECK bool lint_subject_of_certificate(const struct certificate *certificate, struct lint_subject *subject,
                                            struct error *error);

/* Appends at most one finding for each rule. Fails only for a lack of memory; the caller frees the findings anyway. */
MUST_CHECK bool lint_run(const struct lint_subject *subject, enum lint_profile profile, struct lint_findings *findings,
                         struct error *error);

void lint_findings_free(struct lint_findings *findings);

/*
 * Fails with REASON_LINT_FAILED, naming the rule and its citation, on any finding that is an error. `issuer` is NULL
 * for a self-signed certificate. The signature's value is not looked at, so a throwaway key may have made it.
 */
MUST_CHECK bool lint_before_issuing(const struct certificate *certificate, const struct certificate *issuer,
                                    enum lint_profile profile, struct error *error);
