#include "ca/api/shaken.h"

#include "policy/json/value.h"
#include "policy/uri.h"
#include "tnlist/base/text.h"

#define OTHER_ROUTE "; /stirca/v1/verify takes "

enum {
    BAD_IDENTITY_INFO = 436,
    UNSUPPORTED_CREDENTIAL = 437,
    INVALID_IDENTITY_HEADER = 438,
};

static bool check_full_form(const struct passport_result *result, struct error *error)
{
    return !identity_is_compact(&result->identity) ||
           fail(error, REASON_IDENTITY_MALFORMED,
                "the PASSporT is in compact form (ATIS-1000082, E4)" OTHER_ROUTE "it with its SIP request");
}

static bool check_ppt(struct bytes ppt, const char *rule, struct error *error)
{
    return bytes_is(ppt, passport_type_names[PASSPORT_SHAKEN]) ||
           fail(error, REASON_PPT_UNSUPPORTED,
                "\"ppt\" is \"%.*s\", not \"shaken\" (ATIS-1000082, %s)" OTHER_ROUTE "other types",
                BYTES_FORMAT(bytes_take(ppt, 64)), rule);
}

static bool check_ppt_parameter(const struct passport_result *result, struct error *error)
{
    return result->identity.ppt.data == NULL || check_ppt(result->identity.ppt, "E5", error);
}

/* Parsing may have stopped before it came to the parameter. */
static bool check_info(const struct passport_result *result, struct error *error)
{
    struct bytes info = result->identity.info;

    if (info.data == NULL)
        return result_failed_step(result) == STEP_SYNTAX ||
               fail(error, REASON_HEADER_INVALID, "the Identity value has no ;info=<URL> (ATIS-1000082, E6)");
    return (uri_is_web(info) && text_is_graphic(info)) ||
           fail(error, REASON_HEADER_INVALID, "the info parameter is not a chain's URL in <> (ATIS-1000082, E7)");
}

static const char *member(const struct passport_result *result, const char *key)
{
    return json_member_text(result->passport.jws.header, key);
}

static bool check_members(const struct passport_result *result, struct error *error)
{
    static const char *const required[] = {"alg", "ppt", "typ", "x5u"};

    for (size_t i = 0; i < COUNT_OF(required); i++)
        if (member(result, required[i]) == NULL)
            return fail(error, REASON_HEADER_INVALID,
                        "the header has no \"%s\" string, which a SHAKEN PASSporT needs (ATIS-1000082, E9)",
                        required[i]);
    return true;
}

static bool check_x5u(const struct passport_result *result, struct error *error)
{
    return bytes_is(result->identity.info, member(result, "x5u")) ||
           fail(error, REASON_HEADER_INVALID, "\"x5u\" is %.300s, but the info parameter is %.*s (ATIS-1000082, E10)",
                member(result, "x5u"), BYTES_FORMAT(bytes_take(result->identity.info, 300)));
}

/* A "typ" that the verifier let pass is one that --legacy allows. */
static bool check_typ(const struct passport_result *result, struct error *error)
{
    return result_failed_step(result) != STEP_HEADER || bytes_is(bytes_of(member(result, "typ")), "passport") ||
           fail(error, REASON_HEADER_INVALID, "\"typ\" is \"%.64s\", not \"passport\" (ATIS-1000082, E11)",
                member(result, "typ"));
}

static bool check_alg(const struct passport_result *result, struct error *error)
{
    struct bytes alg = bytes_of(member(result, "alg"));

    if (bytes_is(alg, "ES256") && result->identity.alg.data != NULL)
        alg = result->identity.alg;
    return bytes_is(alg, "ES256") ||
           fail(error, REASON_HEADER_INVALID, "\"alg\" is \"%.*s\", not \"ES256\" (ATIS-1000082, E12)",
                BYTES_FORMAT(bytes_take(alg, 64)));
}

static bool check_ppt_member(const struct passport_result *result, struct error *error)
{
    return check_ppt(bytes_of(member(result, "ppt")), "E13", error);
}

/* In the standard's order. A token that did not parse keeps the verifier's refusal, unless a parameter is at fault. */
static const struct {
    bool (*check)(const struct passport_result *result, struct error *error);
    bool reads_token;
    uint16_t code;
} rules[] = {
    {check_full_form, false, INVALID_IDENTITY_HEADER},
    {check_ppt_parameter, false, INVALID_IDENTITY_HEADER},
    {check_info, false, BAD_IDENTITY_INFO},
    {check_members, true, BAD_IDENTITY_INFO},
    {check_x5u, true, BAD_IDENTITY_INFO},
    {check_typ, true, UNSUPPORTED_CREDENTIAL},
    {check_alg, true, UNSUPPORTED_CREDENTIAL},
    {check_ppt_member, true, INVALID_IDENTITY_HEADER},
};

uint16_t shaken_amend_verdict(struct verdict *verdict)
{
    const struct passport_result *result = verdict->deciding;

    if (result == NULL && verdict->count > 0)
        result = verdict->results[0];
    for (size_t i = 0; result != NULL && i < COUNT_OF(rules); i++) {
        if (rules[i].reads_token && result_failed_step(result) == STEP_SYNTAX)
            break;
        if (!rules[i].check(result, &verdict->failure)) {
            verdict->valid = false;
            return rules[i].code;
        }
    }
    return reason_sip_code(verdict->failure.reason);
}
