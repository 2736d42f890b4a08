#include "delegate/sign/divert.h"

#include <string.h>

#include "delegate/verify/steps.h"
#include "policy/json/value.h"

static bool is_diverted(const struct verdict *earlier, const struct passport_result *result)
{
    for (size_t i = 0; i < earlier->count; i++) {
        const struct passport_result *other = earlier->results[i];
        if (other != result && result_is_valid(other) && result_diverts(other) &&
            strings_contain_sorted(&result->claims.dest, other->claims.div))
            return true;
    }
    return false;
}

/* The PASSporT that brought the call here: one for the number being diverted, or else the end of the chain. */
static bool find_previous(const struct verdict *earlier, const char *div, const struct passport_result **previous,
                          struct error *error)
{
    for (size_t i = earlier->count; i-- > 0;) {
        *previous = earlier->results[i];
        if (result_is_valid(*previous) && !(*previous)->is_third_party &&
            (div != NULL ? strings_contain_sorted(&(*previous)->claims.dest, div) : !is_diverted(earlier, *previous)))
            return true;
    }
    if (earlier->count > 0 && !result_is_valid(earlier->results[0]))
        return fail(error, REASON_DIV_INVALID, "the PASSporT to divert is unusable: %s",
                    earlier->results[0]->failure.message);
    return fail(error, REASON_DIV_INVALID, "there is no PASSporT for a call to %s to divert (RFC 8946 section 4.1)",
                div != NULL ? div : "here");
}

static bool copy_party(const char *party, char **copy, struct error *error)
{
    *copy = strdup(party);
    return *copy != NULL || fail_memory(error);
}

static bool follow(const struct sign_request *request, const struct passport_result *previous, struct claims *claims,
                   struct json_object *json, struct error *error)
{
    const struct claims *before = &previous->claims;

    if (request->div == NULL && before->dest.count > 1)
        return fail(error, REASON_USAGE, "the original has several destinations; say with --div which is diverted");
    if (request->orig != NULL && strcmp(request->orig, before->orig) != 0)
        return fail(error, REASON_DIV_INVALID,
                    "the original is from %.200s, and a diversion cannot change that to %.200s (RFC 8946 section 3)",
                    before->orig, request->orig);
    return copy_party(before->orig, &claims->orig, error) &&
           copy_party(request->div != NULL ? request->div : before->dest.items[0], &claims->div, error) &&
           (request->type != PASSPORT_DIV_O ||
            json_put(json, "opt", json_new_string(buffer_bytes(&previous->identity.token)), error));
}

static bool follow_earlier(const struct sign_request *request, const struct call *call, struct claims *claims,
                           struct json_object *json, struct error *error)
{
    struct verdict earlier = {0};
    struct setting setting = {&(struct verifier){0}, call, .caller = call_caller(call, false), .callee = call->to};
    const struct passport_result *previous = NULL;
    bool ok = true;

    for (size_t i = 0; ok && i < call->identities.count; i++) {
        struct passport_result *result = verdict_add_result(&earlier);
        ok = result != NULL ? steps_read(&setting, bytes_of(call->identities.items[i]), result, error)
                            : fail_memory(error);
    }
    ok =
        ok && find_previous(&earlier, request->div, &previous, error) && follow(request, previous, claims, json, error);
    verdict_free(&earlier);
    return ok;
}

static bool choose_div(const struct sign_request *request, const struct call *call, struct claims *claims,
                       struct json_object *json, struct error *error)
{
    if (request->original.size > 0) {
        struct call original = {0};
        bool ok =
            call_read(request->original, &original, error) && follow_earlier(request, &original, claims, json, error);
        call_free(&original);
        return ok;
    }
    if (call->form == CALL_SIP_REQUEST)
        return follow_earlier(request, call, claims, json, error);
    if (request->div == NULL || request->type == PASSPORT_DIV_O)
        return fail(error, REASON_USAGE, "what is diverted? Give %s--original or --sip",
                    request->type == PASSPORT_DIV ? "--div, " : "");
    return copy_party(request->div, &claims->div, error);
}

bool divert_compose(const struct sign_request *request, const struct call *call, struct claims *claims,
                    struct json_object *json, struct error *error)
{
    if (!choose_div(request, call, claims, json, error))
        return false;
    if (claims->dest.count == 1 && claims_reach(claims, claims->div))
        return fail(error, REASON_DIV_INVALID,
                    "the call still goes to %.200s, so there is no diversion to sign (RFC 8946 section 3)",
                    claims->div);
    return call->target == NULL || claims_reach(claims, call->target) ||
           fail(error, REASON_DIV_INVALID,
                "the request goes to %.200s, which is not in \"dest\" (RFC 8946 section 4.1)", call->target);
}
