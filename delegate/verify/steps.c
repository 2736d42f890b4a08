#include "delegate/verify/steps.h"

#include "delegate/passport/party.h"
#include "delegate/sip/compact.h"
#include "delegate/verify/match.h"
#include "policy/enforce.h"
#include "policy/json/value.h"
#include "policy/x509/oid.h"

bool step_record(struct passport_result *result, enum step step, bool passed, const struct error *error)
{
    result->outcomes[step] = passed ? OUTCOME_PASSED : OUTCOME_FAILED;
    if (!passed)
        result->failure = *error;
    return passed || reason_sip_code(error->reason) != 0;
}

typedef bool step_function(const struct setting *setting, struct passport_result *result, struct error *error);

static bool take(enum step step, step_function *check, const struct setting *setting, struct passport_result *result,
                 struct error *error)
{
    return !result_is_valid(result) || step_record(result, step, check(setting, result, error), error);
}

/* A fault that deployed signers make and that proves nothing wrong: a warning, unless the verifier is strict. */
static bool tolerate(const struct setting *setting, struct passport_result *result, enum reason reason,
                     const char *fault, struct error *error)
{
    if (setting->verifier->trust != NULL && trust_get_options(setting->verifier->trust).strict)
        return fail(error, reason, "%s", fault);
    return add_warning(&result->warnings, error, "%s", fault);
}

static bool parse(const struct setting *setting, struct bytes value, struct passport_result *result,
                  struct error *error)
{
    struct identity *identity = &result->identity;

    if (!identity_parse(value, identity, error))
        return false;
    if (identity_is_compact(identity))
        return compact_expand(identity, setting->call, setting->caller, setting->callee, &result->passport, error);
    if (!passport_parse(buffer_bytes(&identity->token), &result->passport, error))
        return false;
    result->is_third_party = json_has(result->passport.claims, "iss");
    return true;
}

static bool check_header(const struct setting *setting, struct passport_result *result, struct error *error)
{
    const struct identity *identity = &result->identity;
    bool is_in_sip = setting->call->form == CALL_SIP_REQUEST && result->enclosing == NULL;

    if (!passport_check_header(&result->passport, setting->verifier->legacy, &result->type, error) ||
        !identity_check_agrees(identity, &result->passport, error))
        return false;
    if (identity->info.data == NULL)
        return !is_in_sip || tolerate(setting, result, REASON_IDENTITY_MALFORMED,
                                      "the Identity header has no info parameter (RFC 8224 section 4)", error);
    return identity->ppt.data != NULL || result->type == PASSPORT_BASE ||
           tolerate(setting, result, REASON_HEADER_INVALID,
                    "the PASSporT has a \"ppt\", and the Identity header has no ppt parameter (RFC 8224 section 4.1)",
                    error);
}

static bool check_claims(const struct setting *setting, struct passport_result *result, struct error *error)
{
    struct json_object *json = result->passport.claims;

    if (!claims_read(json, result->type, setting->verifier->legacy, &result->claims, &result->warnings, error))
        return false;
    if (result->is_third_party && (json_member_text(json, "iss") == NULL || result->type != PASSPORT_RCD))
        return fail(error, REASON_CLAIM_INVALID,
                    "\"iss\" marks a third party's PASSporT, so it must be a string and \"ppt\" must be rcd (RFC 9795 "
                    "section 12.1)");
    return !json_has(json, "rph") ||
           add_warning(&result->warnings, error,
                       "nothing proves the signer's authority over the namespaces in \"rph\": no certificate can state "
                       "it (RFC 8443 section 3)");
}

bool steps_read(const struct setting *setting, struct bytes value, struct passport_result *result, struct error *error)
{
    return step_record(result, STEP_SYNTAX, parse(setting, value, result, error), error) &&
           take(STEP_HEADER, check_header, setting, result, error) &&
           take(STEP_CLAIMS, check_claims, setting, result, error);
}

/* The verifier's chain, else "x5c", else "x5u", which may name a part of the SIP body (RFC 8226 section 7). */
static bool locate_chain(const struct setting *setting, const struct passport_result *result, struct buffer *carried,
                         struct credential_query *query, struct error *error)
{
    const struct jws *jws = &result->passport.jws;

    query->chain = setting->verifier->chain;
    if (query->chain.size > 0)
        return true;
    query->url = json_member_text(jws->header, "x5u");
    if (json_has(jws->header, "x5c")) {
        if (!jws_read_x5c(jws, carried, error))
            return false;
    } else if (query->url == NULL) {
        return fail(error, REASON_HEADER_INVALID,
                    "the header has no \"x5u\" or \"x5c\" to find the certificate by (RFC 8225 section 4.3); give it "
                    "with --chain");
    } else if (bytes_start_with_any_case(bytes_of(query->url), "cid:") &&
               !sip_read_part(&setting->call->message, bytes_of(query->url), carried, error)) {
        return fail_as(error, REASON_FETCH_FAILED, "%s", query->url);
    }
    query->chain = buffer_bytes(carried);
    return true;
}

/* Three steps at once, since the trust caches them as one. */
static bool obtain_credential(const struct setting *setting, enum credential_role role, struct passport_result *result,
                              struct error *error)
{
    static const enum step steps[] = {
        [CREDENTIAL_FETCH] = STEP_CHAIN,
        [CREDENTIAL_PATH] = STEP_PATH,
        [CREDENTIAL_REVOCATION] = STEP_REVOCATION,
    };
    struct credential_query query = {.role = role, .now = setting->now};
    enum credential_step reached = CREDENTIAL_FETCH;
    struct buffer carried = {0};

    if (!result_is_valid(result))
        return true;

    bool ok =
        locate_chain(setting, result, &carried, &query, error) &&
        credential_obtain(setting->verifier->trust, &query, &result->credential, &reached, &result->warnings, error);
    buffer_free(&carried);
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        if (!ok && (i == reached || i + 1 == COUNT_OF(steps)))
            return step_record(result, steps[i], false, error);
        result->outcomes[steps[i]] = OUTCOME_PASSED;
    }
    return true;
}

static bool check_freshness(const struct setting *setting, struct passport_result *result, struct error *error)
{
    const struct certificate *signer = credential_signer(result->credential);
    int64_t iat = result->claims.iat;

    return match_time(setting, result, error) &&
           (signer == NULL || (iat >= signer->not_before && iat <= signer->not_after) ||
            tolerate(setting, result, REASON_CERTIFICATE_EXPIRED,
                     "\"iat\" lies outside the dates of the signer's certificate (RFC 8224 section 6.2)", error));
}

static bool check_signature(const struct setting *setting, struct passport_result *result, struct error *error)
{
    gnutls_pubkey_t bare_key = setting->verifier->public_key;

    if (jws_verify(&result->passport.jws, bare_key != NULL ? bare_key : credential_key(result->credential), error))
        return true;
    return identity_is_compact(&result->identity) &&
           fail_in(error, "with the claims of this compact PASSporT rebuilt from the request");
}

static bool check_party_in_scope(struct passport_result *result, const char *party, struct error *error)
{
    if (party_is_number(bytes_of(party)))
        return credential_check_number(result->credential, party, &result->warnings, error);
    return credential_check_uri(result->credential, party, error);
}

static bool subject_has(const struct certificate *signer, const char *oid, const char *text, bool *found,
                        struct error *error)
{
    struct buffer value = {0};

    if (name_attribute(&signer->subject, oid, &value) > 0 && bytes_is(buffer_bytes(&value), text))
        *found = true;

    bool ok = buffer_check(&value, error);
    buffer_free(&value);
    return ok;
}

static bool check_third_party(const struct setting *setting, const struct passport_result *result, struct error *error)
{
    const struct certificate *signer = credential_signer(result->credential);
    const char *issuer = json_member_text(result->passport.claims, "iss");
    bool found = false;

    if (!subject_has(signer, OID_ORGANIZATION, issuer, &found, error) ||
        !subject_has(signer, OID_COMMON_NAME, issuer, &found, error))
        return false;
    if (!found)
        return fail(error, REASON_CLAIM_INVALID,
                    "\"iss\" is \"%.100s\", which is neither the signer's organisation nor its common name (RFC 9795 "
                    "section 10.1)",
                    issuer);
    return setting->has_first_party || setting->before_signing ||
           fail(error, REASON_IDENTITY_MISSING,
                "a third party's PASSporT counts only beside a valid one of the caller (RFC 9795 section 10)");
}

static bool check_scope(const struct setting *setting, struct passport_result *result, struct error *error)
{
    if (result->is_third_party)
        return check_third_party(setting, result, error);
    if (result_diverts(result))
        return check_party_in_scope(result, result->claims.div, error);
    if (trust_get_options(setting->verifier->trust).shaken && result->type != PASSPORT_SHAKEN)
        return fail(error, REASON_PPT_UNSUPPORTED,
                    "this is a PASSporT of type %s, and --profile shaken accepts only shaken (RFC 8588)",
                    passport_type_names[result->type]);
    return check_party_in_scope(result, result->claims.orig, error);
}

static bool check_constraints(const struct setting *setting, struct passport_result *result, struct error *error)
{
    (void)setting;
    return constraints_enforce(&credential_signer(result->credential)->constraints, result->passport.claims,
                               &result->warnings, error);
}

struct linked_content {
    const struct verifier *verifier;
    struct strings *warnings;
};

static bool get_linked_content(void *context, const char *url, struct buffer *body, struct error *error)
{
    const struct linked_content *content = context;
    const struct verifier *verifier = content->verifier;

    if (!verifier->fetch_rcd && !fetcher_has_resource(verifier->fetcher, url))
        return fail(error, REASON_NOT_FOUND, "not fetched");
    return fetcher_get(verifier->fetcher, FETCH_RCD, url, body, content->warnings, error);
}

/* Whoever diverts a call has no say on who is calling, so nothing is fetched for it. */
static bool check_rcd(const struct setting *setting, struct passport_result *result, struct error *error)
{
    const struct certificate *signer = credential_signer(result->credential);
    struct linked_content content = {setting->verifier, &result->warnings};
    struct rcd_source source = {get_linked_content, &content};

    return rcd_judge(result->passport.claims, signer != NULL ? &signer->constraints : NULL,
                     result_diverts(result) ? NULL : &source, &result->rcd, &result->warnings, error);
}

bool steps_judge(const struct setting *setting, struct passport_result *result, struct error *error)
{
    bool has_chain = setting->verifier->public_key == NULL;
    bool has_call = setting->caller != NULL || setting->callee != NULL;
    bool has_rcd = json_has(result->passport.claims, "rcd");
    enum credential_role role = setting->before_signing  ? ROLE_OWN_CHAIN
                                : result->is_third_party ? ROLE_THIRD_PARTY
                                                         : ROLE_FIRST_PARTY;

    return (!has_call || take(STEP_CALL, match_call, setting, result, error)) &&
           (!has_chain || obtain_credential(setting, role, result, error)) &&
           take(STEP_FRESHNESS, check_freshness, setting, result, error) &&
           (setting->before_signing || take(STEP_SIGNATURE, check_signature, setting, result, error)) &&
           (!has_chain || take(STEP_SCOPE, check_scope, setting, result, error)) &&
           (!has_chain || take(STEP_CONSTRAINTS, check_constraints, setting, result, error)) &&
           (!has_rcd || take(STEP_RCD, check_rcd, setting, result, error));
}

static bool check_chain_scope(const struct setting *setting, struct passport_result *result, struct error *error)
{
    if (setting->caller != NULL)
        return check_party_in_scope(result, setting->caller, error);
    return credential_check_scope(result->credential, &result->warnings, error);
}

bool steps_judge_chain(const struct setting *setting, struct passport_result *result, struct error *error)
{
    return obtain_credential(setting, setting->caller != NULL ? ROLE_FIRST_PARTY : ROLE_CHAIN_ALONE, result, error) &&
           take(STEP_SCOPE, check_chain_scope, setting, result, error);
}
