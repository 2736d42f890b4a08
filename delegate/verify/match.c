#include "delegate/verify/match.h"

#include <inttypes.h>
#include <string.h>

#include "delegate/passport/party.h"
#include "policy/json/value.h"
#include "tnlist/base/timestamp.h"

enum {
    LONGEST_COUNTRY_CODE = 3
};

/* Advice for a message, where the signalled party could be the claimed number without its country code. */
static const char *national_hint(const char *claimed, const char *signalled)
{
    const char *national = signalled + strspn(signalled, "0");
    size_t length = strlen(national);
    size_t whole = strlen(claimed);
    bool fits = party_is_number(bytes_of(national)) && whole > length && whole - length <= LONGEST_COUNTRY_CODE &&
                strcmp(claimed + whole - length, national) == 0;

    return fits ? "; if that is a national number, give --country-code" : "";
}

/* A P-Asserted-Identity may name the caller twice, as a sip URI and as a tel URI (RFC 3325 section 9.1). */
static bool match_caller(const struct setting *setting, const struct claims *claims, struct error *error)
{
    const struct call *call = setting->call;
    const char *alias = setting->caller == call->asserted ? call->also_asserted : NULL;

    return setting->caller == NULL || party_matches(claims->orig, setting->caller) ||
           (alias != NULL && party_matches(claims->orig, alias)) ||
           fail(error, REASON_CALL_MISMATCH,
                "the PASSporT is for a call from %.200s, and this call is from %.200s (RFC 8224 section 6.2.4)%s",
                claims->orig, setting->caller, national_hint(claims->orig, setting->caller));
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
                "the PASSporT is for a call to %.200s%s, and this call is to %.200s (RFC 8224 section 6.2)%s",
                dest->items[0], dest->count > 1 ? " and others" : "", setting->callee,
                national_hint(dest->items[0], setting->callee));
}

/* Makes the texts a sorted set in lower case. */
static void fold(struct strings *texts)
{
    for (size_t i = 0; i < texts->count; i++)
        for (char *character = texts->items[i]; *character != '\0'; character++)
            if (*character >= 'A' && *character <= 'Z')
                *character |= 0x20;
    strings_sort_unique(texts);
}

static bool copy_folded(const struct strings *texts, struct strings *folded, struct error *error)
{
    bool ok = strings_add_all(folded, texts, error);

    fold(folded);
    return ok;
}

static bool match_media_keys(const struct call *call, const struct passport_result *result, struct error *error)
{
    const struct strings *mky = &result->claims.mky;
    struct strings claimed = {0};
    struct strings offered = {0};

    if ((call->form != CALL_SIP_REQUEST && call->fingerprints.count == 0) ||
        (mky->count == 0 && result->is_third_party))
        return true;
    if (mky->count == 0)
        return call->fingerprints.count == 0 ||
               fail(
                   error, REASON_CALL_MISMATCH,
                   "the SDP has a fingerprint, and the PASSporT has no \"mky\" to vouch for it (RFC 8224 section 4.1)");

    bool ok =
        copy_folded(mky, &claimed, error) && copy_folded(&call->fingerprints, &offered, error) &&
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

/* Only the first value that was not signed is named, so that a long header cannot make a long verdict. */
static bool match_resource_priority(const struct call *call, struct passport_result *result, struct error *error)
{
    struct json_object *values = json_object_object_get(json_object_object_get(result->passport.claims, "rph"), "auth");
    struct strings asserted = {0};
    struct strings wanted = {0};
    bool ok = copy_folded(&call->priorities, &wanted, error);
    size_t index = 0;

    for (size_t i = 0; ok && i < json_length(values); i++)
        ok = strings_add(&asserted, json_bytes(json_item(values, i)), error);
    fold(&asserted);
    while (index < wanted.count && strings_contain_sorted(&asserted, wanted.items[index]))
        index++;
    ok = ok && (index == wanted.count ||
                add_warning(&result->warnings, error,
                            "Resource-Priority has %.64s, which \"rph\" does not assert (RFC 8443 section 4.2)",
                            wanted.items[index]));
    strings_free(&wanted);
    strings_free(&asserted);
    return ok;
}

static bool match_priority(const struct call *call, struct passport_result *result, struct error *error)
{
    if (result->type != PASSPORT_RPH || call->form != CALL_SIP_REQUEST)
        return true;

    bool is_callback = bytes_is_any_case(sip_field(&call->message, "Priority"), "psap-callback");
    return match_resource_priority(call, result, error) &&
           (json_has(result->passport.claims, "sph") == is_callback ||
            add_warning(&result->warnings, error,
                        "only one of \"sph\" and the Priority header says psap-callback (RFC 9027 section 4)"));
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
