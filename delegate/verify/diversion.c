#include "delegate/verify/diversion.h"

#include <string.h>

static bool is_valid_diversion(const struct passport_result *result)
{
    return result_diverts(result) && result_is_valid(result);
}

/* Does the diversion take up where the other PASSporT ends, for the same caller? A div-o follows only its "opt". */
static bool follows(const struct passport_result *diversion, const struct passport_result *earlier)
{
    return diversion != earlier && diversion->outcomes[STEP_CLAIMS] == OUTCOME_PASSED &&
           earlier->outcomes[STEP_CLAIMS] == OUTCOME_PASSED && result_diverts(diversion) &&
           (diversion->type != PASSPORT_DIV_O || earlier->enclosing == diversion) &&
           strcmp(diversion->claims.orig, earlier->claims.orig) == 0 &&
           strings_contain_sorted(&earlier->claims.dest, diversion->claims.div);
}

/* One more hop back from the target. A result changes only once, so a loop of diversions ends. */
static bool trace_once(struct verdict *verdict)
{
    bool changed = false;

    for (size_t i = 0; i < verdict->count; i++) {
        struct passport_result *result = verdict->results[i];
        for (size_t j = 0; j < verdict->count && !result->leads_to_target; j++) {
            const struct passport_result *next = verdict->results[j];
            if (!follows(next, result))
                continue;
            result->is_diverted = true;
            result->leads_to_target = next->leads_to_target && result_is_valid(next);
            changed |= result->leads_to_target;
        }
    }
    return changed;
}

void diversions_trace(const struct setting *setting, struct verdict *verdict)
{
    for (size_t i = 0; setting->target != NULL && i < verdict->count; i++) {
        struct passport_result *result = verdict->results[i];
        result->leads_to_target = is_valid_diversion(result) && claims_reach(&result->claims, setting->target);
    }
    while (trace_once(verdict))
        continue;
}

static bool is_anchored(const struct passport_result *result)
{
    return result_is_valid(result) && !result->is_third_party &&
           (!result_diverts(result) || result->outcomes[STEP_DIVERSION] == OUTCOME_PASSED);
}

/* One more hop on from the originals. */
static bool link_once(struct verdict *verdict)
{
    bool changed = false;

    for (size_t i = 0; i < verdict->count; i++) {
        struct passport_result *result = verdict->results[i];
        for (size_t j = 0; j < verdict->count && is_valid_diversion(result) && !is_anchored(result); j++) {
            if (is_anchored(verdict->results[j]) && follows(result, verdict->results[j])) {
                result->outcomes[STEP_DIVERSION] = OUTCOME_PASSED;
                changed = true;
            }
        }
    }
    return changed;
}

void diversions_link(struct verdict *verdict)
{
    while (link_once(verdict))
        continue;
    for (size_t i = 0; i < verdict->count; i++) {
        struct passport_result *result = verdict->results[i];
        if (!is_valid_diversion(result) || is_anchored(result))
            continue;
        result->outcomes[STEP_DIVERSION] = OUTCOME_FAILED;
        error_set(&result->failure, REASON_DIV_INVALID,
                  "it diverts a call from %.200s to %.200s, and no valid PASSporT is for that call (RFC 8946 section "
                  "4.2)",
                  result->claims.orig, result->claims.div);
    }
}

/* One that is too broken to have a type still has its Identity header's word for it. */
static bool is_meant_to_divert(const struct passport_result *result)
{
    return passport_type_diverts(result->type) ||
           (result->outcomes[STEP_HEADER] != OUTCOME_PASSED &&
            (bytes_is(result->identity.ppt, passport_type_names[PASSPORT_DIV]) ||
             bytes_is(result->identity.ppt, passport_type_names[PASSPORT_DIV_O])));
}

bool diversions_check(const struct setting *setting, const struct verdict *verdict, struct error *error)
{
    size_t broken = verdict->count;
    bool has_diversion = false;
    bool arrives = false;

    for (size_t i = 0; i < verdict->count; i++) {
        const struct passport_result *result = verdict->results[i];
        has_diversion |= is_meant_to_divert(result);
        arrives |= !result_diverts(result) && is_anchored(result) && result->leads_to_target;
        if (is_meant_to_divert(result) && !result_is_valid(result) &&
            (broken == verdict->count || result_failed_step(result) < result_failed_step(verdict->results[broken])))
            broken = i;
    }
    if (!has_diversion || arrives ||
        (setting->target != NULL && setting->callee != NULL && strcmp(setting->target, setting->callee) == 0))
        return true;
    if (broken < verdict->count)
        return fail(error, REASON_DIV_INVALID, "the diversion in PASSporT %zu is invalid (%s): %s", broken + 1,
                    reason_name(verdict->results[broken]->failure.reason), verdict->results[broken]->failure.message);
    return setting->target == NULL ||
           fail(error, REASON_DIV_INVALID,
                "the diversions do not lead to %.200s, where the request is going (RFC 8946 section 4.2)",
                setting->target);
}
