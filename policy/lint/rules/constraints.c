/* Claim constraints, and the rich call data that they pin. */

#include "policy/enforce.h"
#include "policy/json/parse.h"
#include "policy/json/value.h"
#include "policy/lint/rule.h"
#include "policy/rcd/claims.h"
#include "policy/rcd/content.h"
#include "policy/x509/oid.h"

enum {
    MOST_COMPARED = 128 /* of claims or brands, where each has to be compared with every other */
};

typedef bool value_check(struct json_object *value, const struct certificate *certificate, struct error *error);

static const struct constraints *constraints_of(const struct lint_subject *subject)
{
    return &subject->certificate->constraints;
}

static bool is_required(const struct constraints *constraints, const char *claim)
{
    return claim_is_baseline(claim) || strings_contain(&constraints->must_include, claim);
}

static bool check_requested(const struct request *request, const char *oid, bool enhanced, struct error *error)
{
    const struct extension *extension = extensions_find(&request->extensions, oid);
    struct constraints constraints = {0};
    bool ok = extension == NULL || constraints_decode(extension->value, enhanced, &constraints, error);

    constraints_free(&constraints);
    return ok;
}

static bool check_syntax(const struct lint_subject *subject, struct error *error)
{
    if (subject->request != NULL)
        return check_requested(subject->request, OID_CLAIM_CONSTRAINTS, false, error) &&
               check_requested(subject->request, OID_ENHANCED_CLAIM_CONSTRAINTS, true, error);
    return lint_extension_is_sound(subject, OID_CLAIM_CONSTRAINTS, error) &&
           lint_extension_is_sound(subject, OID_ENHANCED_CLAIM_CONSTRAINTS, error);
}

static int count_extensions(const struct lint_subject *subject)
{
    return (lint_extension(subject, OID_CLAIM_CONSTRAINTS) != NULL) +
           (lint_extension(subject, OID_ENHANCED_CLAIM_CONSTRAINTS) != NULL);
}

static bool check_one_kind(const struct lint_subject *subject, struct error *error)
{
    return count_extensions(subject) < 2 ||
           fail_rule(error, "it has both JWTClaimConstraints and EnhancedJWTClaimConstraints");
}

static bool check_absent(const struct lint_subject *subject, struct error *error)
{
    return count_extensions(subject) == 0 || fail_rule(error, "it is a CA with claim constraints, which bind nobody");
}

static bool check_not_critical(const struct lint_subject *subject, struct error *error)
{
    return lint_extension_is_not_critical(subject, OID_CLAIM_CONSTRAINTS, error) &&
           lint_extension_is_not_critical(subject, OID_ENHANCED_CLAIM_CONSTRAINTS, error);
}

static bool check_baseline(const struct lint_subject *subject, struct error *error)
{
    const char *claim = constraints_voided_by(constraints_of(subject));

    return claim == NULL || fail_rule(error, "\"%s\" is excluded, so verifiers ignore all of the constraints", claim);
}

/* Gives the first of `some` that is among `others`, or NULL. */
static bool find_common(const struct strings *some, const struct strings *others, const char **found,
                        struct error *error)
{
    struct strings sorted = {0};
    bool ok = strings_add_all(&sorted, others, error);

    strings_sort_unique(&sorted);
    *found = NULL;
    for (size_t i = 0; i < some->count && *found == NULL; i++)
        if (strings_contain_sorted(&sorted, some->items[i]))
            *found = some->items[i];
    strings_free(&sorted);
    return ok;
}

/* A claim with several lists of permitted values has to satisfy them all. */
static bool check_lists_meet(const struct constraints *constraints, struct error *error)
{
    for (size_t i = 0; i < constraints->permitted_count && i < MOST_COMPARED; i++) {
        const struct permitted_values *list = &constraints->permitted[i];
        const struct strings *first = constraints_permitted(constraints, list->claim);
        const char *common;

        if (first == &list->values || !is_required(constraints, list->claim))
            continue;
        if (!find_common(first, &list->values, &common, error))
            return false;
        if (common == NULL)
            return fail_rule(error, "\"%.64s\" is required, and its lists of permitted values have none in common",
                             list->claim);
    }
    return true;
}

static bool check_contradiction(const struct lint_subject *subject, struct error *error)
{
    const struct constraints *constraints = constraints_of(subject);
    const char *claim;

    if (!find_common(&constraints->must_include, &constraints->must_exclude, &claim, error))
        return false;
    if (claim != NULL)
        return fail_rule(error, "\"%.64s\" is both required and excluded, so no PASSporT can pass", claim);
    return !is_required(constraints, "rcdi") || !strings_contain(&constraints->must_exclude, "rcd") ||
           fail_rule(error, "\"rcdi\" is required and the \"rcd\" that it needs is excluded, so no PASSporT can pass");
}

static bool check_redundant(const struct lint_subject *subject, struct error *error)
{
    const struct constraints *constraints = constraints_of(subject);
    struct strings claims = {0};
    const char *excluded = NULL;
    bool ok = true;

    for (size_t i = 0; ok && i < constraints->permitted_count; i++)
        ok = strings_add(&claims, bytes_of(constraints->permitted[i].claim), error);
    strings_sort_unique(&claims);
    ok = ok && find_common(&claims, &constraints->must_exclude, &excluded, error);
    if (ok && excluded != NULL)
        ok = fail_rule(error, "\"%.64s\" has permitted values, but is excluded", excluded);
    if (ok && claims.count < constraints->permitted_count)
        ok = fail_rule(error, "a claim has two lists of permitted values, and its value must be in both");
    strings_free(&claims);
    return ok;
}

static bool check_rcdi_allowed(const struct lint_subject *subject, struct error *error)
{
    const struct strings *excluded = &constraints_of(subject)->must_exclude;

    return !strings_contain(excluded, "rcdi") || strings_contain(excluded, "rcd") ||
           fail_rule(error, "\"rcdi\" is excluded and \"rcd\" is not, so no linked content can be verified");
}

static bool check_json_value(const char *text, value_check *check, const struct certificate *certificate,
                             struct error *error)
{
    struct json_object *value;
    bool ok = json_parse(bytes_of(text), &value, error) && check(value, certificate, error);

    json_object_put(value);
    return ok;
}

static bool check_every_value(const struct lint_subject *subject, const char *claim, value_check *check,
                              struct error *error)
{
    const struct strings *values = constraints_permitted(constraints_of(subject), claim);

    for (size_t i = 0; values != NULL && i < values->count; i++)
        if (!check_json_value(values->items[i], check, subject->certificate, error))
            return fail_in(error, "permitted value %zu of \"%s\"", i + 1, claim);
    return true;
}

static bool is_time(struct json_object *value, const struct certificate *certificate, struct error *error)
{
    int64_t time = json_object_get_int64(value);

    return (json_object_is_type(value, json_type_int) && time >= certificate->not_before &&
            time <= certificate->not_after) ||
           fail_rule(error, "it is not a time at which the certificate is valid");
}

static bool is_destination(struct json_object *value, const struct certificate *certificate, struct error *error)
{
    (void)certificate;
    return json_has(value, "tn") || json_has(value, "uri") ||
           fail_rule(error, "it is not an object with \"tn\" or \"uri\"");
}

static bool is_origin(struct json_object *value, const struct certificate *certificate, struct error *error)
{
    return is_destination(value, certificate, error) &&
           (json_member_text(value, "tn") != NULL || json_member_text(value, "uri") != NULL ||
            fail_rule(error, "its \"tn\" or \"uri\" is not a string"));
}

/* A baseline claim is in every PASSporT, so one of its permitted values has to be possible. */
static bool check_some_value(const struct lint_subject *subject, const char *claim, value_check *check,
                             struct error *error)
{
    const struct strings *values = constraints_permitted(constraints_of(subject), claim);

    if (values == NULL || values->count == 0)
        return true;
    for (size_t i = 0; i < values->count; i++) {
        if (check_json_value(values->items[i], check, subject->certificate, error))
            return true;
        if (error->reason == REASON_OUT_OF_MEMORY)
            return false;
    }
    return fail_in(error, "no PASSporT can have a permitted value of \"%s\", such as %.100s", claim,
                   values->items[values->count - 1]);
}

static bool check_attestation(const struct constraints *constraints, struct error *error)
{
    const struct strings *values = constraints_permitted(constraints, "attest");

    return values == NULL || !is_required(constraints, "attest") || strings_contain(values, "A") ||
           strings_contain(values, "B") || strings_contain(values, "C") ||
           fail_rule(error, "\"attest\" is required, but none of A, B and C is permitted");
}

static bool check_possible(const struct lint_subject *subject, struct error *error)
{
    return check_some_value(subject, "iat", is_time, error) && check_some_value(subject, "orig", is_origin, error) &&
           check_some_value(subject, "dest", is_destination, error) &&
           check_attestation(constraints_of(subject), error) && check_lists_meet(constraints_of(subject), error);
}

static bool is_rcd(struct json_object *value, const struct certificate *certificate, struct error *error)
{
    (void)certificate;
    return rcd_check(value, error);
}

static bool is_rcdi(struct json_object *value, const struct certificate *certificate, struct error *error)
{
    (void)certificate;
    return rcdi_check(value, error);
}

static bool check_rcd_values(const struct lint_subject *subject, struct error *error)
{
    return check_every_value(subject, "rcd", is_rcd, error);
}

static bool check_rcdi_values(const struct lint_subject *subject, struct error *error)
{
    return check_every_value(subject, "rcdi", is_rcdi, error);
}

static bool has_pinned_digests(struct json_object *rcd, const struct certificate *certificate, struct error *error)
{
    const struct strings *values = constraints_permitted(&certificate->constraints, "rcdi");

    for (size_t i = 0; i < values->count; i++) {
        struct json_object *rcdi;
        bool fits = json_parse(bytes_of(values->items[i]), &rcdi, error) && rcdi_check_inline(rcdi, rcd, error);
        json_object_put(rcdi);
        if (fits || error->reason == REASON_OUT_OF_MEMORY)
            return fits;
    }
    return fail_in(error, "no permitted \"rcdi\" fits it");
}

/* For a rule that has nothing to add when one on form has a finding. `ok` is false for a lack of memory. */
static bool pins_are_malformed(const struct lint_subject *subject, bool *ok, struct error *error)
{
    bool is_sound = check_rcd_values(subject, error) && check_rcdi_values(subject, error);

    *ok = is_sound || error->reason != REASON_OUT_OF_MEMORY;
    return !is_sound;
}

static bool check_digests_fit(const struct lint_subject *subject, struct error *error)
{
    const struct strings *brands = constraints_permitted(constraints_of(subject), "rcd");
    const struct strings *digests = constraints_permitted(constraints_of(subject), "rcdi");
    bool ok = true;

    if (brands == NULL || digests == NULL || digests->count == 0 || !is_required(constraints_of(subject), "rcdi") ||
        brands->count > MOST_COMPARED || digests->count > MOST_COMPARED || pins_are_malformed(subject, &ok, error))
        return ok;
    return check_every_value(subject, "rcd", has_pinned_digests, error);
}

static bool has_no_link(struct json_object *rcd, const struct certificate *certificate, struct error *error)
{
    struct strings links = {0};
    bool ok =
        rcd_find_links(rcd, &links, error) &&
        (links.count == 0 ||
         fail_rule(error, "%.100s is a link and no \"rcdi\" is pinned, so its content can change", links.items[0]));

    (void)certificate;
    strings_free(&links);
    return ok;
}

static bool check_links_pinned(const struct lint_subject *subject, struct error *error)
{
    bool ok = true;

    if (constraints_permitted(constraints_of(subject), "rcdi") != NULL || pins_are_malformed(subject, &ok, error))
        return ok;
    return check_every_value(subject, "rcd", has_no_link, error);
}

static bool check_digests_bind(const struct lint_subject *subject, struct error *error)
{
    const struct constraints *constraints = constraints_of(subject);

    return constraints_permitted(constraints, "rcdi") == NULL || constraints_permitted(constraints, "rcd") != NULL ||
           is_required(constraints, "rcdi") ||
           fail_rule(error, "\"rcdi\" is pinned but not required, so the holder can leave it out and send any \"rcd\"");
}

/* clang-format off */
static const struct lint_rule rules[] = {
    {"constraints-syntax", LINT_ERROR, LINT_CERTIFICATE | LINT_REQUEST, RFC(8226, "8"),
     "Each claim constraint extension follows its syntax", check_syntax, NO_ZLINT},
    {"constraints-both", LINT_ERROR, LINT_CERTIFICATE, RFC(9118, "6"),
     "The two claim constraint extensions do not appear together", check_one_kind, NO_ZLINT},
    {"constraints-in-ca", LINT_ERROR, LINT_CA, RFC(8226, "8"),
     "Only an end entity has claim constraints", check_absent, NO_ZLINT},
    {"constraints-critical", LINT_ERROR, LINT_CERTIFICATE, RFC(8226, "8"),
     "Claim constraints are not critical", check_not_critical, NO_ZLINT},
    {"constraints-baseline-excluded", LINT_ERROR, LINT_CERTIFICATE, RFC(9118, "3"),
     "iat, orig and dest are not excluded", check_baseline, NO_ZLINT},
    {"constraints-contradictory", LINT_ERROR, LINT_CERTIFICATE, RFC(9118, "8"),
     "Nothing that is required is excluded", check_contradiction, NO_ZLINT},
    {"constraints-impossible-values", LINT_ERROR, LINT_CERTIFICATE, RFC(8226, "8"),
     "Each claim that must be there is permitted a value that a PASSporT can have", check_possible, NO_ZLINT},
    {"constraints-redundant", LINT_WARNING, LINT_CERTIFICATE, RFC(9118, "3"),
     "A claim has one list of permitted values, and none if it is excluded", check_redundant, NO_ZLINT},
    {"rcdi-excluded", LINT_WARNING, LINT_CERTIFICATE, RFC(9118, "8"),
     "rcdi is not excluded where rcd is allowed", check_rcdi_allowed, NO_ZLINT},
    {"rcd-value", LINT_ERROR, LINT_CERTIFICATE, RFC(9795, "5.1"),
     "Each permitted rcd is a well-formed rcd claim", check_rcd_values, NO_ZLINT},
    {"rcdi-value", LINT_ERROR, LINT_CERTIFICATE, RFC(9795, "6"),
     "Each permitted rcdi maps JSON pointers to SHA-2 digests", check_rcdi_values, NO_ZLINT},
    {"rcdi-fits-no-rcd", LINT_ERROR, LINT_CERTIFICATE, RFC(9795, "6.3"),
     "Where rcdi is required, each permitted rcd has a permitted rcdi with its digests", check_digests_fit, NO_ZLINT},
    {"rcd-links-unpinned", LINT_WARNING, LINT_CERTIFICATE, RFC(9795, "6.3"),
     "A permitted rcd with links comes with a permitted rcdi", check_links_pinned, NO_ZLINT},
    {"rcdi-not-required", LINT_WARNING, LINT_CERTIFICATE, RFC(9795, "6.3"),
     "An rcdi that is pinned without its rcd is required", check_digests_bind, NO_ZLINT},
};
/* clang-format on */

const struct lint_section lint_constraint_rules = {LINT_PROFILE_STIR, rules, COUNT_OF(rules)};
