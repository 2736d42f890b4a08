#include "policy/rcd/pinned.h"

#include "policy/enforce.h"
#include "policy/json/parse.h"
#include "policy/json/value.h"
#include "policy/rcd/claims.h"
#include "policy/rcd/judge.h"

struct choice {
    struct json_object *rcd;
    const struct strings *pinned;
    struct json_object *best;
    size_t best_rating;
    size_t tie_count; /* of values with that rating */
};

static bool is_exhausted(const struct error *error)
{
    return error->reason == REASON_OUT_OF_MEMORY;
}

/* How well the digests fit: one more than the elements that they vouch for, or 0 if one of them is wrong. */
static bool rate(const struct choice *choice, struct json_object *rcdi, const struct rcd_source *source, size_t *rating,
                 struct error *error)
{
    struct json_object *claims = json_object_new_object();
    struct rcd_report report = {0};
    struct strings warnings = {0};
    bool fits = json_put(claims, "rcd", json_object_get(choice->rcd), error) && rcdi_check(rcdi, error) &&
                json_put(claims, "rcdi", json_object_get(rcdi), error) &&
                rcd_judge(claims, NULL, source, &report, &warnings, error);
    bool ok = fits || !is_exhausted(error);

    *rating = 1;
    for (size_t i = 0; i < report.count; i++) {
        const struct rcd_element *element = &report.elements[i];
        fits = fits && element->status != RCD_MISMATCH;
        /* What lies in a jCard that was not read says nothing about the fit. */
        *rating += json_has(rcdi, element->pointer) && rcd_pointer_within_jcl(element->pointer) == NULL;
    }
    if (!fits)
        *rating = 0;
    strings_free(&warnings);
    rcd_report_free(&report);
    json_object_put(claims);
    return ok;
}

static bool consider(struct choice *choice, const char *text, const struct rcd_source *source, struct error *error)
{
    struct json_object *rcdi;
    size_t rating = 0;
    bool ok =
        json_parse(bytes_of(text), &rcdi, error) ? rate(choice, rcdi, source, &rating, error) : !is_exhausted(error);

    if (rating > choice->best_rating) {
        json_object_put(choice->best);
        choice->best = json_object_get(rcdi);
        choice->best_rating = rating;
        choice->tie_count = 0;
    }
    choice->tie_count += rating > 0 && rating == choice->best_rating;
    json_object_put(rcdi);
    return ok;
}

/* Starts afresh, with the values from `first` to before `end`. */
static bool choose_among(struct choice *choice, size_t first, size_t end, const struct rcd_source *source,
                         struct error *error)
{
    bool ok = true;

    json_object_put(choice->best);
    *choice = (struct choice){.rcd = choice->rcd, .pinned = choice->pinned};
    for (size_t i = first; ok && i < end; i++)
        ok = consider(choice, choice->pinned->items[i], source, error);
    return ok;
}

/* A certificate that pins as many "rcd" values as "rcdi" values lists them in the same order. */
static bool choose_by_position(struct choice *choice, const struct strings *brands, struct error *error)
{
    size_t position;

    if (brands == NULL || brands->count != choice->pinned->count)
        return true;
    return permitted_values_find(brands, choice->rcd, &position, error) &&
           (position == brands->count || choose_among(choice, position, position + 1, NULL, error));
}

bool rcdi_choose_pinned(struct json_object *rcd, const struct constraints *constraints, const struct rcd_source *source,
                        struct json_object **rcdi, struct error *error)
{
    struct choice choice = {.rcd = rcd, .pinned = constraints_in_force(constraints, "rcdi")};

    *rcdi = NULL;
    if (choice.pinned == NULL)
        return true;

    size_t count = choice.pinned->count;
    bool ok = choose_among(&choice, 0, count, NULL, error);
    if (ok && choice.tie_count > 1)
        ok = choose_by_position(&choice, constraints_in_force(constraints, "rcd"), error) &&
             (choice.tie_count == 1 || choose_among(&choice, 0, count, source, error));
    if (ok && choice.tie_count == 0)
        ok = fail(error, REASON_CONSTRAINT_VIOLATED,
                  "the brand \"%.100s\" fits none of the \"rcdi\" values that the certificate pins (RFC 9795 section "
                  "6.3); use the brand file that was vetted, or have this one vetted",
                  json_member_text(rcd, "nam"));
    if (ok && choice.tie_count > 1)
        ok = fail(error, REASON_FETCH_FAILED,
                  "the certificate pins %zu \"rcdi\" values for the brand \"%.100s\" that differ only in linked "
                  "content, and that content is not available; allow fetching it, or give it with --resource",
                  choice.tie_count, json_member_text(rcd, "nam"));
    if (ok)
        *rcdi = choice.best;
    else
        json_object_put(choice.best);
    return ok;
}
