#include "ca/issue/terms.h"

#include <stdlib.h>
#include <string.h>

#include "policy/enforce.h"
#include "policy/json/parse.h"
#include "policy/json/write.h"
#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"
#include "tnlist/base/suggest.h"
#include "tnlist/base/text.h"

#define fail_terms(error, ...) fail(error, REASON_CONSTRAINTS_INVALID, __VA_ARGS__)

/* What base64url leaves of a token, less room for its other claims. */
#define LARGEST_BRAND (LIMIT_TOKEN_SIZE * 3 / 4 - 4 * KIB)

static const char *const string_claims[] = {"attest", "crn", "iss", "opt", "origid", "sph", NULL};
static const char *const json_claims[] = {"dest", "div", "iat", "mky", "orig", "rcd", "rcdi", "rph", NULL};

static bool is_among(const char *claim, const char *const *claims)
{
    while (*claims != NULL && strcmp(*claims, claim) != 0)
        claims++;
    return *claims != NULL;
}

static size_t count_of(const struct strings *strings)
{
    return strings != NULL ? strings->count : 0;
}

/* A claim that is no string is issued as canonical JSON. Of an unknown claim, only an object or array is taken so. */
static bool permit_value(struct constraints *constraints, const char *claim, const char *value, struct error *error)
{
    struct json_object *parsed = NULL;
    struct buffer canonical = {0};

    if (strcmp(claim, "attest") == 0 && (strlen(value) != 1 || strchr("ABC", *value) == NULL))
        return fail_terms(
            error, "\"attest\" is A, B or C, never \"%s\" (RFC 8588 section 4); repeat --permit for each value", value);
    if (!is_among(claim, json_claims) && (is_among(claim, string_claims) || (*value != '{' && *value != '[')))
        return constraints_permit(constraints, claim, value, error);

    bool ok = json_parse(bytes_of(value), &parsed, error) ||
              fail_as(error, REASON_CONSTRAINTS_INVALID, "the value permitted for \"%s\" (RFC 8225 section 9)", claim);
    json_write_value(&canonical, NULL, parsed);
    ok =
        ok && buffer_check(&canonical, error) && constraints_permit(constraints, claim, buffer_text(&canonical), error);
    buffer_free(&canonical);
    json_object_put(parsed);
    return ok;
}

static bool permit_pair(struct constraints *constraints, const char *pair, struct error *error)
{
    size_t length = strcspn(pair, "=");

    if (pair[length] != '=')
        return fail(error, REASON_USAGE, "--permit \"%s\" is not CLAIM=VALUE", pair);

    char *claim = strndup(pair, length);
    bool ok = claim != NULL ? permit_value(constraints, claim, pair + length + 1, error) : fail_memory(error);
    free(claim);
    return ok;
}

static bool include_claim(struct constraints *constraints, const char *claim, struct strings *warnings,
                          struct error *error)
{
    if (claim_is_baseline(claim))
        return add_warning(warnings, error,
                           "every PASSporT has \"%s\", so mustInclude leaves it out (RFC 8226 section 8)", claim);
    return constraints_include(constraints, claim, error);
}

static bool pin_brand(const struct brand *brand, bool digest_only, struct constraints *constraints, struct error *error)
{
    char limit[SIZE_TEXT_SIZE];

    if (brand->rcd.size + brand->rcdi.size > LARGEST_BRAND)
        return fail_terms(error,
                          "a brand of %zu bytes would not fit a token of %s; link its icon and jCard by https:// URLs",
                          brand->rcd.size, size_format(LIMIT_TOKEN_SIZE, limit));
    return (digest_only || constraints_permit(constraints, "rcd", buffer_text(&brand->rcd), error)) &&
           constraints_permit(constraints, "rcdi", buffer_text(&brand->rcdi), error);
}

/* RFC 9795 section 6.3. Digests alone would let the holder add a key such as "apn", so "rcd" is pinned too. */
static bool pin_brands(const struct terms *terms, struct constraints *constraints, struct error *error)
{
    if (terms->brand_count == 0)
        return !terms->digest_only || fail(error, REASON_USAGE, "--rcd-digest-only needs a brand; give --rcd FILE");
    if (strings_contain(&constraints->must_exclude, "rcdi"))
        return fail_terms(error,
                          "excluding \"rcdi\" would leave the brand without its digests (RFC 9118 section 8); drop "
                          "--must-exclude rcdi");
    if (constraints_permitted(constraints, "rcd") != NULL || constraints_permitted(constraints, "rcdi") != NULL)
        return fail_terms(error, "--permit would add an unvetted \"rcd\" or \"rcdi\" beside the vetted brand (RFC 9795 "
                                 "section 6.3); give each brand with --rcd");

    bool allows_reason = terms->any_call_reason || constraints_permitted(constraints, "crn") != NULL;
    if (!allows_reason && strings_contain(&constraints->must_include, "crn"))
        return fail_terms(error, "\"crn\" is required, but --rcd excludes call reasons that were not vetted (RFC 9795 "
                                 "section 16.1); add --crn TEXT or --any-crn");

    bool ok = constraints_include(constraints, "rcd", error) && constraints_include(constraints, "rcdi", error) &&
              (allows_reason || constraints_exclude(constraints, "crn", error));
    for (size_t i = 0; ok && i < terms->brand_count; i++)
        ok = pin_brand(&terms->brands[i], terms->digest_only, constraints, error);
    return ok;
}

/* A mistyped name would constrain nothing. */
static bool warn_if_unknown(const char *claim, struct strings *warnings, struct error *error)
{
    const char *const *const tables[] = {string_claims, json_claims};
    struct suggestion suggestion = {.typed = claim};

    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        if (is_among(claim, tables[i]))
            return true;
        for (const char *const *known = tables[i]; *known != NULL; known++)
            suggestion_offer(&suggestion, *known);
    }
    if (suggestion.best == NULL)
        return add_warning(warnings, error, "\"%s\" is not a PASSporT claim that we know", claim);
    return add_warning(warnings, error, "\"%s\" is not a PASSporT claim that we know; did you mean \"%s\"?", claim,
                       suggestion.best);
}

static bool warn_of_unknown_claims(const struct constraints *constraints, struct strings *warnings, struct error *error)
{
    bool ok = true;

    for (size_t i = 0; ok && i < constraints->must_include.count; i++)
        ok = warn_if_unknown(constraints->must_include.items[i], warnings, error);
    for (size_t i = 0; ok && i < constraints->permitted_count; i++)
        ok = warn_if_unknown(constraints->permitted[i].claim, warnings, error);
    for (size_t i = 0; ok && i < constraints->must_exclude.count; i++)
        ok = warn_if_unknown(constraints->must_exclude.items[i], warnings, error);
    return ok;
}

bool terms_to_constraints(const struct terms *terms, struct constraints *constraints, struct strings *warnings,
                          struct error *error)
{
    bool ok = true;

    constraints->enhanced = terms->enhanced;
    for (size_t i = 0; ok && i < count_of(terms->must_include); i++)
        ok = include_claim(constraints, terms->must_include->items[i], warnings, error);
    for (size_t i = 0; ok && i < count_of(terms->permit); i++)
        ok = permit_pair(constraints, terms->permit->items[i], error);
    for (size_t i = 0; ok && i < count_of(terms->call_reasons); i++)
        ok = constraints_permit(constraints, "crn", terms->call_reasons->items[i], error);
    for (size_t i = 0; ok && i < count_of(terms->must_exclude); i++)
        ok = constraints_exclude(constraints, terms->must_exclude->items[i], error);
    if (ok && terms->any_call_reason && constraints_permitted(constraints, "crn") != NULL)
        return fail(error, REASON_USAGE, "--any-crn and --crn do not go together; choose one");
    return ok && pin_brands(terms, constraints, error) && warn_of_unknown_claims(constraints, warnings, error);
}

static bool check_claim_name(const char *claim, struct error *error)
{
    return (*claim != '\0' && text_is_graphic(bytes_of(claim)) && strchr(claim, ',') == NULL) ||
           fail_terms(error,
                      "\"%s\" is not one claim name in ASCII (RFC 8226 section 8); repeat the flag for each claim",
                      claim);
}

static bool check_excluded(const struct constraints *constraints, const char *claim, struct error *error)
{
    if (claim_is_baseline(claim))
        return fail_terms(error,
                          "excluding \"%s\", which every PASSporT has, would void all the constraints (RFC 9118 "
                          "section 3); drop it",
                          claim);
    if (strings_contain(&constraints->must_include, claim))
        return fail_terms(error,
                          "\"%s\" is both required and excluded, so no PASSporT could pass (RFC 9118 section 8); "
                          "drop one of the two",
                          claim);
    if (constraints_permitted(constraints, claim) != NULL)
        return fail_terms(
            error, "\"%s\" has permitted values but is excluded (RFC 9118 section 8); drop one of the two", claim);
    return check_claim_name(claim, error);
}

static bool check_permitted(const struct permitted_values *permitted, struct error *error)
{
    for (size_t i = 0; i < permitted->values.count; i++) {
        struct bytes value = bytes_of(permitted->values.items[i]);
        if (!(strcmp(permitted->claim, "crn") == 0 ? text_is_plain(value) : text_is_utf8(value)))
            return fail_terms(error, "the value \"%.*s\" of \"%s\" is not UTF-8 text (RFC 8226 section 8)",
                              BYTES_FORMAT(value), permitted->claim);
    }
    return check_claim_name(permitted->claim, error);
}

bool terms_check(const struct constraints *constraints, bool for_ca, struct error *error)
{
    bool ok =
        !for_ca || constraints_are_empty(constraints) ||
        fail_terms(error, "claim constraints apply only to end-entity certificates, and would bind nothing below a CA "
                          "(RFC 8226 section 8); set them on each signer");

    for (size_t i = 0; ok && i < constraints->must_include.count; i++)
        ok = check_claim_name(constraints->must_include.items[i], error);
    for (size_t i = 0; ok && i < constraints->must_exclude.count; i++)
        ok = check_excluded(constraints, constraints->must_exclude.items[i], error);
    for (size_t i = 0; ok && i < constraints->permitted_count; i++)
        ok = check_permitted(&constraints->permitted[i], error);
    return ok;
}
