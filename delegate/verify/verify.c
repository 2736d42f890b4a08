#include "delegate/verify/verify.h"

#include <string.h>

#include "delegate/passport/party.h"
#include "delegate/verify/diversion.h"
#include "policy/json/value.h"
#include "tnlist/base/limits.h"

static bool is_original(const struct passport_result *result)
{
    return !result->is_third_party && !result_diverts(result);
}

static bool is_third_party(const struct passport_result *result)
{
    return result->is_third_party;
}

static bool read_passport(const struct setting *setting, struct bytes value, const struct passport_result *enclosing,
                          struct verdict *verdict, struct error *error)
{
    struct passport_result *result = verdict_add_result(verdict);

    if (result == NULL)
        return fail_memory(error);
    result->enclosing = enclosing;
    return steps_read(setting, value, result, error);
}

/* What a div-o PASSporT holds joins the list, where its own "opt" is found in turn. */
static bool read_passports(const struct setting *setting, struct verdict *verdict, struct error *error)
{
    const struct strings *identities = &verdict->call.identities;

    for (size_t i = 0; i < identities->count; i++)
        if (!read_passport(setting, bytes_of(identities->items[i]), NULL, verdict, error))
            return false;
    for (size_t i = 0; verdict->checked == CHECKED_CALL && i < verdict->count; i++) {
        const struct passport_result *result = verdict->results[i];
        if (result->type != PASSPORT_DIV_O || !result_is_valid(result))
            continue;
        if (verdict->count - identities->count == LIMIT_DIV_HOPS) {
            verdict_drop_results(verdict); /* none was judged, so none may look valid */
            return fail(error, REASON_IDENTITY_MALFORMED, "the nested PASSporTs are over the limit of %d diversions",
                        LIMIT_DIV_HOPS);
        }
        if (!read_passport(setting, bytes_of(json_member_text(result->passport.claims, "opt")), result, verdict, error))
            return false;
    }
    return true;
}

static bool judge_each(const struct setting *setting, bool (*is_wanted)(const struct passport_result *),
                       struct verdict *verdict, struct error *error)
{
    for (size_t i = 0; i < verdict->count; i++)
        if (is_wanted(verdict->results[i]) && !steps_judge(setting, verdict->results[i], error))
            return false;
    return true;
}

/*
 * How well a result speaks for the call. Of the valid, one that leads to the target does best, and then a shaken one,
 * for its attestation. Of the others, the one that got furthest. An unknown type is ignored if anything else is there.
 */
static size_t rank(const struct passport_result *result)
{
    if (result_is_valid(result))
        return 1 + STEP_COUNT + (result->leads_to_target ? 2U : 0U) + (result->type == PASSPORT_SHAKEN ? 1U : 0U);
    return result->failure.reason == REASON_PPT_UNSUPPORTED ? 0 : 1 + result_failed_step(result);
}

static void choose_deciding(struct verdict *verdict)
{
    for (size_t i = 0; i < verdict->count; i++) {
        const struct passport_result *result = verdict->results[i];
        if ((is_original(result) || verdict->checked != CHECKED_CALL) &&
            (verdict->deciding == NULL || rank(result) > rank(verdict->deciding)))
            verdict->deciding = result;
    }
}

static bool fail_without_original(const struct verdict *verdict, struct error *error)
{
    for (size_t i = 0; i < verdict->count; i++) {
        const struct passport_result *result = verdict->results[i];
        if (result_diverts(result) && result->outcomes[STEP_CLAIMS] != OUTCOME_PASSED)
            return fail(error, REASON_DIV_INVALID, "the diversion is malformed: %s", result->failure.message);
        if (result_diverts(result))
            return fail(error, REASON_DIV_INVALID,
                        "a diversion proves nothing without the caller's own PASSporT, and there is none (RFC 8946 "
                        "section 4.2)");
    }
    if (verdict->count > 0)
        return fail(error, REASON_IDENTITY_MISSING,
                    "there is only a third party's PASSporT, marked by \"iss\", which says nothing of who is calling "
                    "(RFC 9795 section 10)");
    return fail(error, REASON_IDENTITY_MISSING, "%s (RFC 8224 section 6.2.2)",
                verdict->call.form == CALL_UNKNOWN ? "the input is empty" : "the request has no Identity header");
}

/* RFC 8224 section 6.2.1: one valid PASSporT is enough, whatever the others say. */
static bool decide(const struct setting *setting, struct verdict *verdict, struct error *error)
{
    choose_deciding(verdict);
    if (verdict->deciding == NULL)
        return fail_without_original(verdict, error);
    if (!result_is_valid(verdict->deciding)) {
        *error = verdict->deciding->failure;
        return false;
    }
    return verdict->checked != CHECKED_CALL || diversions_check(setting, verdict, error);
}

/* Keeps a refusal as the verdict. Any other failure means that there is none. */
static bool conclude(bool valid, struct verdict *verdict, const struct error *error)
{
    verdict->valid = valid;
    if (!valid)
        verdict->failure = *error;
    return valid || reason_sip_code(error->reason) != 0;
}

static bool judge_call(struct setting *setting, struct verdict *verdict, struct error *error)
{
    if (!read_passports(setting, verdict, error) || !judge_each(setting, result_diverts, verdict, error))
        return false;
    diversions_trace(setting, verdict);
    if (!judge_each(setting, is_original, verdict, error))
        return false;
    if (verdict->checked == CHECKED_TOKEN)
        return judge_each(setting, is_third_party, verdict, error) && decide(setting, verdict, error);
    diversions_link(verdict);

    /* A third party speaks of the caller whom the first party proved (RFC 9795 section 10.2). */
    struct error refusal = {0};
    setting->has_first_party = decide(setting, verdict, &refusal);
    if (setting->has_first_party && setting->caller == NULL)
        setting->caller = verdict->deciding->claims.orig;
    if (!judge_each(setting, is_third_party, verdict, error))
        return false;
    if (!setting->has_first_party)
        *error = refusal;
    return setting->has_first_party;
}

/* The caller's own data comes before a third party's, then what an issuer vetted, then a name before a bare reason. */
static size_t rank_rich_data(const struct verdict *verdict, const struct passport_result *result)
{
    bool has_rcd = json_has(result->passport.claims, "rcd");

    if (!result_is_valid(result) || result_diverts(result) || (!has_rcd && !json_has(result->passport.claims, "crn")) ||
        strcmp(result->claims.orig, verdict->deciding->claims.orig) != 0)
        return 0;
    if (!has_rcd)
        return 1;
    return result->is_third_party ? 2 : result->rcd.pinned ? 4 : 3;
}

static void choose_rich_data(struct verdict *verdict)
{
    size_t best = 0;

    for (size_t i = 0; verdict->valid && i < verdict->count; i++) {
        size_t next = rank_rich_data(verdict, verdict->results[i]);
        if (next > best) {
            best = next;
            verdict->rich = verdict->results[i];
        }
    }
}

static bool warn_of_other_number(const char *header, const char *party, struct verdict *verdict, struct error *error)
{
    return !party_is_number(bytes_of(party)) || strcmp(party, verdict->deciding->claims.orig) == 0 ||
           add_warning(&verdict->warnings, error, "%s has another number, %.64s, which was not verified", header,
                       party);
}

/* A telephone may show any of them. */
static bool warn_of_other_callers(struct verdict *verdict, struct error *error)
{
    const struct call *call = &verdict->call;

    return !verdict->valid || call->asserted == NULL ||
           (warn_of_other_number("From", call->from, verdict, error) &&
            warn_of_other_number("P-Asserted-Identity", call->asserted, verdict, error) &&
            warn_of_other_number("P-Asserted-Identity", call->also_asserted, verdict, error));
}

static bool gather_warnings(struct verdict *verdict, struct error *error)
{
    bool ok = verdict->checked != CHECKED_TOKEN ||
              add_warning(&verdict->warnings, error,
                          "only the token was checked, against a bare public key: no certificate, so no authority "
                          "over the caller, no constraints and no diversion");

    for (size_t i = 0; ok && i < verdict->count; i++) {
        const struct passport_result *result = verdict->results[i];
        if (result == verdict->deciding || result_is_valid(result))
            for (size_t j = 0; ok && j < result->warnings.count; j++)
                ok = add_warning(&verdict->warnings, error, "%s", result->warnings.items[j]);
        else if (verdict->valid)
            ok = add_warning(&verdict->warnings, error, "PASSporT %zu is not used (%s): %s", i + 1,
                             reason_name(result->failure.reason), result->failure.message);
    }
    return ok;
}

bool verify_call(const struct verifier *verifier, const struct verify_request *request, struct verdict *verdict,
                 struct error *error)
{
    const struct call *call = &verdict->call;

    verdict->checked = verifier->public_key != NULL ? CHECKED_TOKEN : CHECKED_CALL;
    verdict->call.dialling = verifier->dialling;
    if (!call_read(request->text, &verdict->call, error))
        return conclude(false, verdict, error);

    struct setting setting = {
        .verifier = verifier,
        .call = call,
        .caller = request->caller != NULL ? request->caller : call_caller(call, verifier->prefer_from),
        .callee = request->callee != NULL ? request->callee : call->to,
        .now = request->now,
    };
    setting.target = request->callee == NULL && call->target != NULL ? call->target : setting.callee;

    bool ok = conclude(judge_call(&setting, verdict, error), verdict, error) && warn_of_other_callers(verdict, error) &&
              gather_warnings(verdict, error);
    verdict->valid &= ok;
    choose_rich_data(verdict);
    return ok;
}

bool verify_chain(const struct verifier *verifier, const struct verify_request *request, struct verdict *verdict,
                  struct error *error)
{
    struct setting setting = {verifier, &verdict->call, .caller = request->caller, .now = request->now};
    struct passport_result *result = verdict_add_result(verdict);

    verdict->checked = CHECKED_CHAIN;
    verdict->deciding = result;
    return (result != NULL || fail_memory(error)) && steps_judge_chain(&setting, result, error) &&
           gather_warnings(verdict, error) && conclude(result_is_valid(result), verdict, &result->failure);
}
