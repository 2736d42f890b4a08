#include "delegate/trust/scope.h"

#include "policy/encompass.h"

#define fail_number(error, ...) fail(error, REASON_NUMBER_NOT_AUTHORIZED, __VA_ARGS__)

/* One pass over the path. An undecided scope is held back, since a definite refusal further on says more. */
struct survey {
    struct scope *scope;
    struct inquiry *inquiry;
    bool tolerates_unavailable;
    struct strings *warnings;
    struct error undecided;
};

static bool hold_back(struct survey *survey, const struct error *error)
{
    if (survey->undecided.reason == REASON_NONE)
        survey->undecided = *error;
    return error->reason == REASON_SCOPE_UNKNOWN;
}

static bool add_linked_list(struct survey *survey, size_t index, const char *url, struct error *error)
{
    struct scope_level *level = &survey->scope->levels[index];
    struct document *document;
    char name[NAME_TEXT_SIZE];

    if (inquiry_fetch(survey->inquiry, FETCH_TN_LIST, url, &document, error) &&
        document_check(document, survey->warnings, error)) {
        level->parts[level->part_count++] = &document->list;
        return true;
    }
    level->is_incomplete = true;
    error_wrap(error, REASON_SCOPE_UNKNOWN, "the numbers of \"%s\" are unknown (RFC 8226 section 10.1)",
               name_brief(&survey->scope->path->items[index]->subject, name));
    return survey->tolerates_unavailable ? inquiry_tolerate(survey->inquiry, survey->warnings, error)
                                         : hold_back(survey, error);
}

static bool gather(struct survey *survey, size_t index, struct error *error)
{
    const struct certificate *certificate = survey->scope->path->items[index];
    struct scope_level *level = &survey->scope->levels[index];
    char name[NAME_TEXT_SIZE];
    bool ok = certificate->tn_list_urls.count <= LIMIT_URLS_PER_CERTIFICATE ||
              fail(error, REASON_SCOPE_UNKNOWN, "\"%s\" refers to more TN lists than the limit of %d",
                   name_brief(&certificate->subject, name), LIMIT_URLS_PER_CERTIFICATE);

    if (!tn_list_is_empty(&certificate->tn_list))
        level->parts[level->part_count++] = &certificate->tn_list;
    for (size_t i = 0; ok && i < certificate->tn_list_urls.count; i++)
        ok = add_linked_list(survey, index, certificate->tn_list_urls.items[i], error);
    return ok;
}

/* Porting changes a list by reference at any time, so its numbers may stray innocently. An SPC cannot. */
static bool check_part(struct survey *survey, size_t child, const struct tn_list *part, size_t ancestor,
                       const struct tn_list *whole, struct error *error)
{
    const struct certificate *below = survey->scope->path->items[child];
    const struct certificate *above = survey->scope->path->items[ancestor];
    const struct tn_list codes = {.spcs = part->spcs};
    char names[2][NAME_TEXT_SIZE];

    name_brief(&above->subject, names[0]);

    bool has_own_codes = encompass_check(&codes, whole, names[0], NULL, error);
    if (has_own_codes && encompass_check(part, whole, names[0], &survey->inquiry->material->spc_map, error))
        return true;
    error_wrap(error, REASON_NONE, "the TN list of \"%s\"", name_brief(&below->subject, names[1]));
    if (error->reason == REASON_SCOPE_UNKNOWN) {
        error_set(error, error->reason, "%s; --spc-map can say", error->message);
        survey->scope->rests_on_spc = true;
        return inquiry_tolerate(survey->inquiry, survey->warnings, error) || hold_back(survey, error);
    }
    return has_own_codes && (part != &below->tn_list || above->tn_list_urls.count > 0) &&
           inquiry_tolerate(survey->inquiry, survey->warnings, error);
}

static bool check_below(struct survey *survey, size_t ancestor, struct error *error)
{
    const struct scope_level *levels = survey->scope->levels;
    const struct scope_level *level = &levels[ancestor];
    struct tn_list merged = {0};
    bool ok = true;

    if (level->part_count == 0 || level->is_incomplete)
        return true;
    for (size_t i = 0; ok && level->part_count > 1 && i < level->part_count; i++)
        ok = tn_list_add_all(&merged, level->parts[i], error);

    const struct tn_list *whole = level->part_count > 1 ? &merged : level->parts[0];
    for (size_t child = 0; child < ancestor; child++)
        for (size_t i = 0; ok && i < levels[child].part_count; i++)
            ok = check_part(survey, child, levels[child].parts[i], ancestor, whole, error);
    tn_list_free(&merged);
    return ok;
}

bool scope_establish(struct scope *scope, const struct path *path, struct inquiry *inquiry, bool tolerates_unavailable,
                     struct strings *warnings, struct error *error)
{
    struct survey survey = {scope, inquiry, tolerates_unavailable, warnings, {0}};

    scope->path = path;
    scope->inquiry = inquiry;
    for (size_t i = 0; i < path->length; i++)
        if (!gather(&survey, i, error) || (i > 0 && !check_below(&survey, i, error)))
            return false;
    *error = survey.undecided;
    return error->reason == REASON_NONE;
}

/* Sets `unknown_spc` to a code that the map does not know, and that might therefore hold the number. */
static bool level_holds(const struct scope *scope, size_t index, tn_t number, const char **unknown_spc)
{
    const struct scope_level *level = &scope->levels[index];

    for (size_t i = 0; i < level->part_count; i++) {
        const struct tn_list *part = level->parts[i];
        if (tn_set_contains(&part->numbers, number))
            return true;
        for (size_t j = 0; j < part->spcs.count; j++) {
            const struct tn_set *known = spc_map_find(&scope->inquiry->material->spc_map, part->spcs.items[j]);
            if (known == NULL)
                *unknown_spc = part->spcs.items[j];
            else if (tn_set_contains(known, number))
                return true;
        }
    }
    return false;
}

/* An ordinary SHAKEN certificate vouches for calls, not for the numbers that its holder has. */
static bool signs_for_any_number(const struct scope *scope)
{
    bool has_spc = false;

    for (size_t i = 0; i < scope->levels[0].part_count; i++)
        has_spc |= scope->levels[0].parts[i]->spcs.count > 0;
    for (size_t i = 1; has_spc && i < scope->path->length; i++)
        if (certificate_has_tn_list(scope->path->items[i]))
            return false;
    return has_spc;
}

static bool fail_outside(const struct scope *scope, size_t index, const char *number, struct error *error)
{
    const struct scope_level *level = &scope->levels[index];
    struct buffer held = {0};
    char name[NAME_TEXT_SIZE];

    for (size_t i = 0; i < level->part_count; i++) {
        buffer_append_text(&held, i > 0 ? "; " : "");
        tn_list_describe(level->parts[i], &held);
    }
    if (buffer_check(&held, error))
        error_set(error, REASON_NUMBER_NOT_AUTHORIZED,
                  "%s is outside the TN list of \"%s\" (RFC 8226 section 9), which holds %s", number,
                  name_brief(&scope->path->items[index]->subject, name), buffer_text(&held));
    buffer_free(&held);
    return false;
}

bool scope_check_number(const struct scope *scope, const char *text, struct strings *warnings, struct error *error)
{
    const struct path *path = scope->path;
    const struct certificate *doubted = NULL;
    const char *doubted_spc = NULL;
    char name[NAME_TEXT_SIZE];
    tn_t number;

    if (!certificate_has_tn_list(path->items[0]))
        return fail_number(error,
                           "the certificate \"%s\" has no TN list, so it signs for no number (RFC 8226 section 9)",
                           name_brief(&path->items[0]->subject, name));
    if (signs_for_any_number(scope))
        return true;
    if (!tn_parse(bytes_of(text), &number))
        return fail_number(error, "%.64s is in no TN list, whose numbers have 1 to %d characters (RFC 8226 section 9)",
                           text, TN_MAX_LENGTH);
    for (size_t i = 0; i < path->length; i++) {
        const struct scope_level *level = &scope->levels[i];
        const char *unknown_spc = NULL;
        if (level->part_count == 0 || level->is_incomplete || level_holds(scope, i, number, &unknown_spc))
            continue;
        if (unknown_spc == NULL)
            return fail_outside(scope, i, text, error);
        doubted = path->items[i];
        doubted_spc = unknown_spc;
    }
    if (doubted == NULL || (scope->rests_on_spc && !scope->inquiry->options.strict))
        return true;
    error_set(error, REASON_SCOPE_UNKNOWN,
              "\"%s\" holds SPC %.64s, and only --spc-map can say whether that covers %s (RFC 9060 section 8)",
              name_brief(&doubted->subject, name), doubted_spc, text);
    return inquiry_tolerate(scope->inquiry, warnings, error);
}
