#include "ca/cli/lint/lint_output.h"

#include "ca/cli/output.h"
#include "policy/json/write.h"
#include "tnlist/base/text.h"

static const struct {
    enum lint_target target;
    const char *name;
} targets[] = {
    {LINT_ROOT, "root"},
    {LINT_INTERMEDIATE, "intermediate"},
    {LINT_END_ENTITY, "end_entity"},
    {LINT_REQUEST, "request"},
    {LINT_CRL, "crl"},
    {LINT_TN_LIST, "tn_list"},
    {LINT_REPOSITORY, "repository"},
    {LINT_UNREADABLE, "unreadable"},
};

static void write_rule(struct buffer *json, const struct lint_rule *rule)
{
    json_write_text(json, "rule", rule->name);
    json_write_text(json, "severity", lint_severity_name(rule->severity));
    json_write_text(json, "citation", rule->source.citation);
}

static void write_findings(struct buffer *json, const struct lint_findings *findings)
{
    json_begin_array(json, "findings");
    for (size_t i = 0; i < findings->count; i++) {
        const struct lint_finding *finding = &findings->items[i];
        json_begin_object(json, NULL);
        write_rule(json, finding->rule);
        json_write_text(json, "message", finding->message);
        if (finding->zlint != NULL)
            json_write_text(json, "zlint", finding->zlint);
        json_end_object(json);
    }
    json_end_array(json);
}

static bool print_result_json(const struct lint_report *report, const char *type, const struct lint_result *result,
                              struct error *error)
{
    struct buffer json = {0};
    struct buffer name = {0};
    char digest[SHA256_TEXT_SIZE];

    if (!crypto_sha256_text(result->der, digest, error))
        return false;
    json_begin_object(&json, NULL);
    json_write_text(&json, "source", report->source);
    json_write_text(&json, "type", type);
    if (result->position > 0)
        json_write_integer(&json, "position", (int64_t)result->position);
    json_write_text(&json, "sha256", digest);
    if (result->name != NULL) {
        name_format(result->name, &name);
        json_write_bytes(&json, "name", buffer_bytes(&name));
    }
    write_findings(&json, result->findings);
    json_end_object(&json);
    json.failed |= name.failed;
    buffer_free(&name);
    return print_json(&json, error);
}

static void print_findings(const struct lint_findings *findings)
{
    for (size_t i = 0; i < findings->count; i++) {
        const struct lint_finding *finding = &findings->items[i];
        print_line("  %-8s %s: %s (%s)%s%s%s", lint_severity_name(finding->rule->severity), finding->rule->name,
                   finding->message, finding->rule->source.citation, finding->zlint != NULL ? " [" : "",
                   finding->zlint != NULL ? finding->zlint : "", finding->zlint != NULL ? "]" : "");
    }
    print_blank_line();
}

static void count(struct lint_report *report, const struct lint_findings *findings)
{
    report->subject_count++;
    for (size_t i = 0; i < findings->count; i++)
        report->finding_counts[findings->items[i].rule->severity]++;
}

bool lint_report_result(void *context, const struct lint_result *result, struct error *error)
{
    struct lint_report *report = context;
    char name[NAME_TEXT_SIZE];
    char digest[SHA256_TEXT_SIZE];

    count(report, result->findings);
    if (report->json)
        return print_result_json(report, object_kind_name(result->kind), result, error);
    if (result->findings->count == 0)
        return true;
    if (!crypto_sha256_text(result->der, digest, error))
        return false;
    print_line("%s, item %zu: %s%s%s (SHA-256 %.16s)", report->source, result->position,
               object_kind_phrase(result->kind), result->name != NULL ? " of " : "",
               result->name != NULL ? name_brief(result->name, name) : "", digest);
    print_findings(result->findings);
    return true;
}

bool lint_report_repository(struct lint_report *report, struct bytes body, const struct lint_findings *findings,
                            struct error *error)
{
    count(report, findings);
    if (report->json)
        return print_result_json(report, "repository", &(struct lint_result){.der = body, .findings = findings}, error);
    if (findings->count > 0) {
        print_line("%s: the repository", report->source);
        print_findings(findings);
    }
    return true;
}

void lint_report_summary(const struct lint_report *report)
{
    const size_t *counts = report->finding_counts;

    if (!report->json && report->subject_count > 0)
        print_line("Checked %zu item%s: %zu error%s, %zu warning%s, %zu notice%s.", report->subject_count,
                   text_plural(report->subject_count), counts[LINT_ERROR], text_plural(counts[LINT_ERROR]),
                   counts[LINT_WARNING], text_plural(counts[LINT_WARNING]), counts[LINT_NOTICE],
                   text_plural(counts[LINT_NOTICE]));
}

/* The first date on which a rule binds anything that it applies to. */
static const char *effective_date(const struct lint_rule *rule)
{
    const struct lint_source *source = &rule->source;

    return rule->targets == LINT_END_ENTITY && source->effective_for_end_entities != NULL
               ? source->effective_for_end_entities
               : source->effective;
}

/* The later date of a rule for both CAs and end entities, or NULL. */
static const char *later_date(const struct lint_rule *rule)
{
    return (rule->targets & LINT_END_ENTITY) != 0 && (rule->targets & LINT_CA) != 0
               ? rule->source.effective_for_end_entities
               : NULL;
}

static bool print_rule_json(const struct lint_rule *rule, enum lint_profile profile, struct error *error)
{
    struct buffer json = {0};

    json_begin_object(&json, NULL);
    write_rule(&json, rule);
    json_write_text(&json, "effective", effective_date(rule));
    if (later_date(rule) != NULL)
        json_write_text(&json, "effective_for_end_entities", later_date(rule));
    json_write_text(&json, "profile", lint_profile_names[profile]);
    json_begin_array(&json, "applies_to");
    for (size_t i = 0; i < COUNT_OF(targets); i++)
        if ((rule->targets & targets[i].target) != 0)
            json_write_text(&json, NULL, targets[i].name);
    json_end_array(&json);
    json_write_text(&json, "requirement", rule->requirement);
    if (rule->zlint != NULL)
        json_write_text(&json, "zlint", rule->zlint);
    if (rule->zlint_ca != NULL)
        json_write_text(&json, "zlint_ca", rule->zlint_ca);
    json_end_object(&json);
    return print_json(&json, error);
}

static void print_rule(const struct lint_rule *rule)
{
    const char *date = effective_date(rule);

    print_line("%-38s %-8s %-10s %s", rule->name, lint_severity_name(rule->severity), date != NULL ? date : "always",
               rule->source.citation);
    print_line("    %s.", rule->requirement);
    if (later_date(rule) != NULL)
        print_line("    For end entities from %s.", later_date(rule));
    if (rule->zlint != NULL)
        print_line("    zlint: %s%s%s", rule->zlint, rule->zlint_ca != NULL ? ", " : "",
                   rule->zlint_ca != NULL ? rule->zlint_ca : "");
}

bool lint_print_rules(bool json, struct error *error)
{
    const struct lint_rule *rule;
    enum lint_profile profile;

    if (!json)
        print_line("%-38s %-8s %-10s %s", "RULE", "SEVERITY", "EFFECTIVE", "CITATION");
    for (size_t i = 0; (rule = lint_rule_at(i, &profile)) != NULL; i++) {
        if (!json)
            print_rule(rule);
        else if (!print_rule_json(rule, profile, error))
            return false;
    }
    return true;
}
