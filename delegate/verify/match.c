#include "delegate/verify/match.h"

#include <inttypes.h>
#include <string.h>

#include "delegate/passport/party.h"
#include "policy/json/value.h"
#include "tnlist/base/timestamp.h"

static bool match_caller(const struct setting *setting, const struct claims *claims, struct error *error)
{
    return setting->caller == NULL || party_matches(claims->orig, setting->caller) ||
           fail(error, REASON_CALL_MISMATCH,
                "the PASSporT is for a call from %.200s, and this call is from %.200s (RFC 8224 section 6.2.4)",
                claims->orig, setting->caller);
}

/* A To that was rewritten on the way is made good by diversions that lead to the target (RFC 8946 section 4.2). */
static bool match_callee(const struct setting *setting, const struct passport_result *result, struct error *error)
{
    const struct strings *dest = &result->claims.dest;

    if (setting->callee == NULL || claims_reach(&result->claims, setting->callee) || result->leads_to_target)
        return true;
    if (result->is_diverted)
        return fail(error, REASON_DIV_INVALID,
                    "the PASSporT is for a call to %.200s, and no valid diversion leads from there to %.200s (RFC 8946 "
                    "section 4.2)",
                    dest->items[0], setting->target);
    return fail(error, REASON_CALL_MISMATCH,
                "the PASSporT is for a call to %.200s%s, and this call is to %.200s (RFC 8224 section 6.2)",
                dest->items[0], dest->count > 1 ? " and others" : "", setting->callee);
}

/* As a set, whatever the case of the hexadecimal. */
static bool fold_fingerprints(const struct strings *fingerprints, struct strings *folded, struct error *error)
{
    if (!strings_add_all(folded, fingerprints, error))
        return false;
    for (size_t i = 0; i < folded->count; i++)
        for (char *character = folded->items[i]; *character != '\0'; character++)
            if (*character >= 'A' && *character <= 'Z')
                *character |= 0x20;
    strings_sort_unique(folded);
    return true;
}

static bool match_media_keys(const struct call *call, const struct passport_result *result, struct error *error)
{
    const struct strings *mky = &result->claims.mky;
    struct strings claimed = {0};
    struct strings offered = {0};

    if (call->form != CALL_SIP_REQUEST || (mky->count == 0 && result->is_third_party))
        return true;
    if (mky->count == 0)
        return call->fingerprints.count == 0 ||
               fail(
                   error, REASON_CALL_MISMATCH,
                   "the SDP has a fingerprint, and the PASSporT has no \"mky\" to vouch for it (RFC 8224 section 4.1)");

    bool ok =
        fold_fingerprints(mky, &claimed, error) && fold_fingerprints(&call->fingerprints, &offered, error) &&
        (strings_equal(&claimed, &offered) ||
         fail(error, REASON_CALL_MISMATCH, "\"mky\" does not hold the SDP's fingerprints%s (RFC 8225 section 5.2.2)",
              offered.count == 0 ? ": the request has none" : ", so the media key may be another's"));
    strings_free(&offered);
    strings_free(&claimed);
    return ok;
}

static bool match_name(const struct call *call, struct passport_result *result, struct error *error)
{
    const char *name = json_member_text(json_object_object_get(result->passport.claims, "rcd"), "nam");

    return name == NULL || call->display_name.size == 0 || bytes_is(buffer_bytes(&call->display_name), name) ||
           add_warning(&result->warnings, error,
                       "the display name in From, \"%.100s\", is not the signed \"nam\", \"%.100s\" (RFC 9795 section "
                       "12.2)",
                       buffer_text(&call->display_name), name);
}

static bool is_authorized(struct json_object *values, const char *priority)
{
    for (size_t i = 0; i < json_length(values); i++)
        if (bytes_is_any_case(json_bytes(json_item(values, i)), priority))
            return true;
    return false;
}

/* Only the first value that was not signed is named, so that a long header cannot make a long verdict. */
static bool match_priority(const struct call *call, struct passport_result *result, struct error *error)
{
    struct json_object *claims = result->passport.claims;
    struct json_object *values = json_object_object_get(json_object_object_get(claims, "rph"), "auth");

    if (result->type != PASSPORT_RPH || call->form != CALL_SIP_REQUEST)
        return true;
    if (json_has(claims, "sph") != bytes_is_any_case(sip_field(&call->message, "Priority"), "psap-callback") &&
        !add_warning(&result->warnings, error,
                     "only one of \"sph\" and the Priority header says psap-callback (RFC 9027 section 4)"))
        return false;
    for (size_t i = 0; i < call->priorities.count; i++)
        if (!is_authorized(values, call->priorities.items[i]))
            return add_warning(&result->warnings, error,
                               "Resource-Priority has %.64s, which \"rph\" does not assert (RFC 8443 section 4.2)",
                               call->priorities.items[i]);
    return true;
}

bool match_call(const struct setting *setting, struct passport_result *result, struct error *error)
{
    if (!match_caller(setting, &result->claims, error))
        return false;
    return result_diverts(result) ||
           (match_callee(setting, result, error) && match_media_keys(setting->call, result, error) &&
            match_name(setting->call, result, error) && match_priority(setting->call, result, error));
}

bool match_time(const struct setting *setting, struct passport_result *result, struct error *error)
{
    int64_t iat = result->claims.iat;
    bool is_past = iat < setting->now;
    uint64_t distance = is_past ? (uint64_t)setting->now - (uint64_t)iat : (uint64_t)iat - (uint64_t)setting->now;
    char text[TIMESTAMP_TEXT_SIZE];

    if (distance <= (uint64_t)setting->verifier->freshness)
        return true;
    if (iat < 0 || iat > TIMESTAMP_LAST)
        return fail(error, REASON_STALE, "\"iat\" is %" PRId64 ", which is no time in seconds (RFC 8225 section 5.1.1)",
                    iat);
    return fail(error, REASON_STALE,
                "\"iat\" is %s, %" PRIu64 " s %s, and the limit is %" PRId64 " s (RFC 8224 section 6.2); check both "
                "clocks, or judge a past call with --at",
                timestamp_format(iat, text), distance, is_past ? "ago" : "ahead", setting->verifier->freshness);
}
