#include "policy/enforce.h"

#include <string.h>

#include "policy/json/parse.h"
#include "policy/json/value.h"
#include "policy/json/write.h"
#include "tnlist/base/text.h"

enum {
    EXCERPT_SIZE = 300
};

bool claim_is_baseline(const char *claim)
{
    return strcmp(claim, "iat") == 0 || strcmp(claim, "orig") == 0 || strcmp(claim, "dest") == 0;
}

const char *constraints_voided_by(const struct constraints *constraints)
{
    for (size_t i = 0; i < constraints->must_exclude.count; i++)
        if (claim_is_baseline(constraints->must_exclude.items[i]))
            return constraints->must_exclude.items[i];
    return NULL;
}

static const char *citation(const struct constraints *constraints)
{
    return constraints->enhanced ? "RFC 9118 section 3" : "RFC 8226 section 8";
}

const struct strings *constraints_in_force(const struct constraints *constraints, const char *claim)
{
    return constraints != NULL && constraints_voided_by(constraints) == NULL ? constraints_permitted(constraints, claim)
                                                                             : NULL;
}

/* Other issuers may space and order their JSON otherwise. A value that is no JSON matches strings alone. */
static bool match_value(const char *value, struct json_object *claim, bool *matches, struct error *error)
{
    struct json_object *permitted;

    if (json_object_is_type(claim, json_type_string)) {
        *matches = bytes_is(json_bytes(claim), value);
        return true;
    }

    bool is_json = json_parse(bytes_of(value), &permitted, error);
    *matches = is_json && json_object_equal(claim, permitted);
    json_object_put(permitted);
    return is_json || error->reason != REASON_OUT_OF_MEMORY;
}

bool permitted_values_find(const struct strings *values, struct json_object *claim, size_t *index, struct error *error)
{
    bool matches = false;

    for (*index = 0; *index < values->count; (*index)++) {
        if (!match_value(values->items[*index], claim, &matches, error))
            return false;
        if (matches)
            break;
    }
    return true;
}

/* We issue canonical JSON, so the usual match is found without parsing any permitted value. */
static bool is_listed_canonically(const struct strings *values, struct json_object *claim)
{
    struct buffer canonical = {0};

    json_write_value(&canonical, NULL, claim);

    bool is_listed = !canonical.failed && strings_contain(values, buffer_text(&canonical));
    buffer_free(&canonical);
    return is_listed;
}

static bool enforce_values(const struct constraints *constraints, const struct permitted_values *permitted,
                           struct json_object *claim, struct error *error)
{
    const struct strings *values = &permitted->values;
    char actual[EXCERPT_SIZE];
    char first[EXCERPT_SIZE];
    size_t index;

    if (json_object_is_type(claim, json_type_object) && is_listed_canonically(values, claim))
        return true;
    if (!permitted_values_find(values, claim, &index, error))
        return false;
    if (index < values->count)
        return true;
    return json_excerpt(claim, actual, sizeof actual, error) &&
           fail(error, REASON_CONSTRAINT_VIOLATED,
                "the claim \"%.64s\" is %s, but the certificate permits only %s%s (%s)", permitted->claim, actual,
                text_excerpt(bytes_of(values->items[0]), first, sizeof first),
                values->count > 1 ? " and its other listed values" : "", citation(constraints));
}

bool constraints_enforce(const struct constraints *constraints, struct json_object *claims, struct strings *warnings,
                         struct error *error)
{
    const char *voiding = constraints_voided_by(constraints);
    struct json_object *claim;

    if (voiding != NULL)
        return add_warning(warnings, error,
                           "the certificate's claim constraints are ignored, because they exclude the baseline claim "
                           "\"%s\" (RFC 9118 section 3)",
                           voiding);
    for (size_t i = 0; i < constraints->must_include.count; i++)
        if (!json_has(claims, constraints->must_include.items[i]))
            return fail(error, REASON_CONSTRAINT_VIOLATED,
                        "the certificate requires the claim \"%.64s\", which is missing (%s)",
                        constraints->must_include.items[i], citation(constraints));
    for (size_t i = 0; i < constraints->must_exclude.count; i++)
        if (json_has(claims, constraints->must_exclude.items[i]))
            return fail(error, REASON_CONSTRAINT_VIOLATED,
                        "the certificate excludes the claim \"%.64s\", which is present (%s)",
                        constraints->must_exclude.items[i], citation(constraints));
    for (size_t i = 0; i < constraints->permitted_count; i++)
        if (json_object_object_get_ex(claims, constraints->permitted[i].claim, &claim) &&
            !enforce_values(constraints, &constraints->permitted[i], claim, error))
            return false;
    return true;
}
