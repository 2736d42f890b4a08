#include "delegate/verify/verdict.h"

#include <stdlib.h>

#include "policy/json/value.h"
#include "tnlist/base/array.h"

const char *const verdict_display_pointers[] = {"/nam", "/apn", "/icn", "/jcd", "/jcl", NULL};

const char *step_name(enum step step)
{
    static const char *const names[STEP_COUNT] = {
        [STEP_SYNTAX] = "syntax",
        [STEP_HEADER] = "header",
        [STEP_CLAIMS] = "claims",
        [STEP_CALL] = "call",
        [STEP_CHAIN] = "chain",
        [STEP_PATH] = "path",
        [STEP_REVOCATION] = "revocation",
        [STEP_FRESHNESS] = "freshness",
        [STEP_SIGNATURE] = "signature",
        [STEP_SCOPE] = "scope",
        [STEP_CONSTRAINTS] = "constraints",
        [STEP_RCD] = "rcd",
        [STEP_DIVERSION] = "diversion",
    };

    return names[step];
}

bool result_is_valid(const struct passport_result *result)
{
    return result->failure.reason == REASON_NONE;
}

enum step result_failed_step(const struct passport_result *result)
{
    enum step step = STEP_SYNTAX;

    while (step < STEP_COUNT && result->outcomes[step] != OUTCOME_FAILED)
        step++;
    return step;
}

bool result_diverts(const struct passport_result *result)
{
    return passport_type_diverts(result->type) && !result->is_third_party;
}

struct json_object *verdict_displayable(const struct verdict *verdict, const char *pointer)
{
    if (verdict->rich == NULL || !rcd_is_displayable(&verdict->rich->rcd, pointer))
        return NULL;
    return json_object_object_get(json_object_object_get(verdict->rich->passport.claims, "rcd"), pointer + 1);
}

const char *verdict_call_reason(const struct verdict *verdict)
{
    return verdict->rich != NULL ? json_member_text(verdict->rich->passport.claims, "crn") : NULL;
}

bool verdict_of_unreadable(struct verdict *verdict, const struct error *error)
{
    error_set(&verdict->failure, REASON_IDENTITY_MALFORMED, "the input is no call: %s", error->message);
    return error->reason == REASON_INPUT_INVALID;
}

struct passport_result *verdict_add_result(struct verdict *verdict)
{
    struct passport_result **results = array_grow(verdict->results, verdict->count, sizeof(struct passport_result *));

    if (results == NULL)
        return NULL;
    verdict->results = results;
    results[verdict->count] = calloc(1, sizeof(struct passport_result));
    return results[verdict->count] != NULL ? results[verdict->count++] : NULL;
}

void result_free(struct passport_result *result)
{
    strings_free(&result->warnings);
    identity_free(&result->identity);
    passport_free(&result->passport);
    claims_free(&result->claims);
    credential_release(result->credential);
    rcd_report_free(&result->rcd);
}

void verdict_drop_results(struct verdict *verdict)
{
    for (size_t i = 0; i < verdict->count; i++) {
        result_free(verdict->results[i]);
        free(verdict->results[i]);
    }
    free(verdict->results);
    verdict->results = NULL;
    verdict->count = 0;
}

void verdict_free(struct verdict *verdict)
{
    verdict_drop_results(verdict);
    strings_free(&verdict->warnings);
    call_free(&verdict->call);
    *verdict = (struct verdict){0};
}
