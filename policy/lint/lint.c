#include "policy/lint/lint.h"

#include <stdlib.h>
#include <string.h>

#include "policy/x509/oid.h"
#include "tnlist/base/array.h"
#include "tnlist/base/timestamp.h"

const char *const lint_profile_names[] = {[LINT_PROFILE_STIR] = "stir", [LINT_PROFILE_SHAKEN] = "shaken", NULL};

static const struct lint_section *const sections[] = {
    &lint_field_rules,
    &lint_extension_rules,
    &lint_tn_list_rules,
    &lint_constraint_rules,
    &lint_chain_rules,
    &lint_crl_rules,
    &lint_repository_rules,
    &lint_shaken_field_rules,
    &lint_shaken_extension_rules,
    &lint_shaken_repository_rules,
};

const struct lint_rule *lint_rule_at(size_t index, enum lint_profile *profile)
{
    for (size_t i = 0; i < COUNT_OF(sections); i++) {
        *profile = sections[i]->profile;
        if (index < sections[i]->count)
            return &sections[i]->rules[index];
        index -= sections[i]->count;
    }
    return NULL;
}

const char *lint_severity_name(enum lint_severity severity)
{
    static const char *const names[] = {[LINT_ERROR] = "error", [LINT_WARNING] = "warning", [LINT_NOTICE] = "notice"};

    return names[severity];
}

static struct lint_subject subject_of(const struct certificate *certificate, bool is_self_signed)
{
    const struct extension *tn_list = extensions_find(&certificate->extensions, OID_TN_AUTH_LIST);

    return (struct lint_subject){
        .target = !certificate->is_ca ? LINT_END_ENTITY
                  : is_self_signed    ? LINT_ROOT
                                      : LINT_INTERMEDIATE,
        .certificate = certificate,
        .is_self_signed = is_self_signed,
        .tn_list = tn_list != NULL ? tn_list->value : (struct bytes){0},
    };
}

bool lint_subject_of_certificate(const struct certificate *certificate, struct lint_subject *subject,
                                 struct error *error)
{
    bool is_self_signed = bytes_equal(certificate->issuer.der, certificate->subject.der);

    /* A signature too weak to be checked is taken at its word, and is a finding of its own. */
    if (is_self_signed && public_key_is_strong(&certificate->key) &&
        signature_algorithm_is_accepted(certificate->signed_data.algorithm)) {
        is_self_signed = signed_data_verify(&certificate->signed_data, &certificate->key, error);
        if (!is_self_signed && error->reason == REASON_OUT_OF_MEMORY)
            return false;
    }
    *subject = subject_of(certificate, is_self_signed);
    return true;
}

static bool is_in_effect(const struct lint_rule *rule, const struct lint_subject *subject)
{
    const struct lint_source *source = &rule->source;
    const char *date = subject->target == LINT_END_ENTITY && source->effective_for_end_entities != NULL
                           ? source->effective_for_end_entities
                           : source->effective;
    char issued[TIMESTAMP_TEXT_SIZE];

    /* RFC 3339 sorts as time does. */
    return date == NULL || subject->certificate == NULL ||
           strcmp(timestamp_format(subject->certificate->not_before, issued), date) >= 0;
}

static bool add_finding(struct lint_findings *findings, const struct lint_rule *rule, enum lint_target target,
                        struct error *error)
{
    struct lint_finding *items = array_grow(findings->items, findings->count, sizeof *items);

    if (items == NULL)
        return fail_memory(error);
    findings->items = items;
    items[findings->count] = (struct lint_finding){
        .rule = rule,
        .zlint = (target & LINT_CA) != 0 && rule->zlint_ca != NULL ? rule->zlint_ca : rule->zlint,
        .message = strdup(error->message),
    };
    return items[findings->count++].message != NULL || fail_memory(error);
}

bool lint_run(const struct lint_subject *subject, enum lint_profile profile, struct lint_findings *findings,
              struct error *error)
{
    const struct lint_rule *rule;
    enum lint_profile needed;

    for (size_t i = 0; (rule = lint_rule_at(i, &needed)) != NULL; i++) {
        if (needed > profile || (rule->targets & subject->target) == 0 || rule->check == NULL ||
            rule->check(subject, error))
            continue;
        if (error->reason == REASON_OUT_OF_MEMORY ||
            (is_in_effect(rule, subject) && !add_finding(findings, rule, subject->target, error)))
            return false;
    }
    return true;
}

void lint_findings_free(struct lint_findings *findings)
{
    for (size_t i = 0; i < findings->count; i++)
        free(findings->items[i].message);
    free(findings->items);
    *findings = (struct lint_findings){0};
}

bool lint_before_issuing(const struct certificate *certificate, const struct certificate *issuer,
                         enum lint_profile profile, struct error *error)
{
    struct lint_subject subject = subject_of(certificate, issuer == NULL);
    struct lint_findings findings = {0};

    subject.has_throwaway_signature = true;
    subject.ancestors = &issuer;
    subject.ancestor_count = issuer != NULL;

    bool ok = lint_run(&subject, profile, &findings, error);
    for (size_t i = 0; ok && i < findings.count; i++) {
        const struct lint_rule *rule = findings.items[i].rule;
        ok = rule->severity != LINT_ERROR || fail_rule(error, "the certificate would break the rule %s (%s): %s",
                                                       rule->name, rule->source.citation, findings.items[i].message);
    }
    lint_findings_free(&findings);
    return ok;
}
