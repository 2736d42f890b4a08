/* What can be judged of a certificate from itself and those above it: the lint rules, and its scope. */
#include <string.h>

#include "ca/report/checks.h"
#include "ca/store/inventory.h"
#include "policy/encompass.h"

static const struct report_rule rule_exceeds = {CHECK_ENCOMPASSING, LINT_ERROR, "not-encompassed", "RFC 9060 section 4",
                                                "A TN list lies within that of each ancestor that has one"};
static const struct report_rule rule_unknown = {CHECK_ENCOMPASSING, LINT_NOTICE, "scope-unknown", "RFC 9060 section 8",
                                                "The CA's own lists and inventories show that a scope is encompassed"};
static const struct report_rule rule_vouched = {CHECK_ENCOMPASSING, LINT_NOTICE, "scope-vouched", "RFC 9060 section 8",
                                                "Numbers under an SPC without an inventory rest on someone's word"};

bool report_add_lint(struct report *report, enum report_check check, const struct lint_subject *subject,
                     enum lint_profile profile, const struct report_certificate *certificate, struct error *error)
{
    struct lint_findings findings = {0};
    bool ok = lint_run(subject, profile, &findings, error);

    for (size_t i = 0; ok && i < findings.count; i++) {
        const struct lint_rule *broken = findings.items[i].rule;

        /* The linter sees only inline lists; check_encompassing sees them all. */
        if (strcmp(broken->name, rule_exceeds.name) == 0 || strcmp(broken->name, rule_unknown.name) == 0)
            continue;

        /* Nothing more can be done about one that is out of use, or that another CA made. */
        bool is_ours_to_mend = certificate->is_live && (!certificate->imported || check != CHECK_LINT);
        const struct report_rule rule = {check, is_ours_to_mend ? broken->severity : LINT_NOTICE, broken->name,
                                         broken->source.citation, broken->requirement};
        ok = report_add(report, &rule, certificate, error, "%s", findings.items[i].message);
    }
    lint_findings_free(&findings);
    return ok;
}

/* The profile is chosen as at issuance: delegation and the CA's helper certificates are outside `shaken`. */
bool check_lint(struct report *report, const struct report_certificate *certificate, const struct certificate *parsed,
                struct error *error)
{
    const struct certificate *ancestors[LIMIT_PATH_LENGTH];
    struct lint_subject subject;
    bool is_plain = certificate->kind == KIND_AUDIT || certificate->kind == KIND_OCSP ||
                    (parsed->is_ca && certificate_has_tn_list(parsed));

    if (!lint_subject_of_certificate(parsed, &subject, error))
        return false;
    subject.ancestors = ancestors;
    for (const struct report_certificate *above = certificate->parent; above != NULL; above = above->parent) {
        ancestors[subject.ancestor_count++] = above->parsed;
        is_plain |= certificate_has_tn_list(above->parsed);
    }
    return report_add_lint(report, CHECK_LINT, &subject, is_plain ? LINT_PROFILE_STIR : report->profile, certificate,
                           error);
}

static bool compare(struct store *store, const struct tn_list *scope, const struct report_certificate *ancestor,
                    struct error *error)
{
    struct spc_map inventory = {0};
    char name[NAME_TEXT_SIZE];
    bool ok = true;

    name_brief(&ancestor->parsed->subject, name);
    if (!ancestor->is_scope_known)
        return fail(error, REASON_SCOPE_UNKNOWN, "another CA serves the TN list of \"%s\", so it was not compared",
                    name);
    for (size_t i = 0; ok && scope->numbers.count > 0 && i < ancestor->scope.spcs.count; i++)
        ok = inventory_read(store, ancestor->scope.spcs.items[i], &scope->numbers, &inventory, error);
    ok = ok && encompass_check(scope, &ancestor->scope, name, &inventory, error);
    spc_map_free(&inventory);
    return ok;
}

/* A doubt above the nearest list is noted once, for the certificate that has that list. */
bool check_encompassing(struct report *report, struct store *store, const struct report_certificate *certificate,
                        const char *vouch, struct error *error)
{
    bool is_nearest = true;

    if (!certificate->is_live || tn_list_is_empty(&certificate->scope))
        return true;
    for (const struct report_certificate *above = certificate->parent; above != NULL; above = above->parent) {
        if (!certificate_has_tn_list(above->parsed))
            continue;
        if (!compare(store, &certificate->scope, above, error)) {
            if (error->reason == REASON_NOT_ENCOMPASSED)
                return report_add(report, &rule_exceeds, certificate, error, "%s", error->message);
            if (error->reason != REASON_SCOPE_UNKNOWN)
                return false;
            if (is_nearest &&
                !(*vouch != '\0'
                      ? report_add(report, &rule_vouched, certificate, error, "its numbers were vouched for: %s", vouch)
                      : report_add(report, &rule_unknown, certificate, error, "%s", error->message)))
                return false;
        }
        is_nearest = false;
    }
    return true;
}
