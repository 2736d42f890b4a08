#include "ca/cli/verify/verdict_output.h"

#include "ca/cli/output.h"
#include "delegate/verify/report.h"
#include "delegate/verify/signalling.h"
#include "policy/json/value.h"
#include "tnlist/base/text.h"
#include "tnlist/base/timestamp.h"

enum {
    EXCERPT_SIZE = 200
};

void verdict_summarize(const struct verdict *verdict, struct buffer *out)
{
    if (verdict->valid)
        buffer_append_text(out, "valid: ");
    else
        buffer_printf(out, "invalid (%s, SIP %u): ", reason_name(verdict->failure.reason),
                      reason_sip_code(verdict->failure.reason));
    verdict_describe(verdict, out);
}

static void describe_claims(const struct passport_result *result, struct buffer *out)
{
    const struct claims *claims = &result->claims;

    buffer_printf(out, "from %s to %s", claims->orig, claims->dest.items[0]);
    if (claims->dest.count > 1)
        buffer_printf(out, " and %zu more", claims->dest.count - 1);
    if (claims->div != NULL)
        buffer_printf(out, ", diverted from %s", claims->div);
    if (result->type == PASSPORT_SHAKEN)
        buffer_printf(out, ", attestation %s", json_member_text(result->passport.claims, "attest"));
    if (result->type == PASSPORT_RPH) {
        struct json_object *values =
            json_member(json_object_object_get(result->passport.claims, "rph"), "auth", json_type_array);
        buffer_append_text(out, ", priority");
        for (size_t i = 0; i < json_length(values); i++)
            buffer_printf(out, " %s", json_text(json_item(values, i)));
    }
}

static const char *chain_origin(const struct verifier *verifier, const struct passport_result *result)
{
    if (verifier->chain.size > 0)
        return "--chain";
    return json_has(result->passport.jws.header, "x5c") ? "x5c" : json_member_text(result->passport.jws.header, "x5u");
}

static void describe_path(const struct credential *credential, struct buffer *out)
{
    char name[NAME_TEXT_SIZE];

    for (size_t i = 0; i < credential_path_length(credential); i++)
        buffer_printf(out, "%s%s", i > 0 ? " < " : "", name_brief(&credential_path_at(credential, i)->subject, name));
}

static void describe_scope(const struct passport_result *result, struct buffer *out)
{
    const struct certificate *signer = credential_signer(result->credential);

    if (result->is_third_party) {
        buffer_printf(out, "the third party %s", json_member_text(result->passport.claims, "iss"));
        return;
    }
    if (result->claims.orig != NULL)
        buffer_printf(out, "may sign for %s; ", result_diverts(result) ? result->claims.div : result->claims.orig);
    buffer_append_text(out, "the certificate has ");
    if (!tn_list_is_empty(&signer->tn_list))
        tn_list_describe(&signer->tn_list, out);
    else if (signer->tn_list_urls.count > 0)
        buffer_printf(out, "the list at %s", signer->tn_list_urls.items[0]);
    else
        buffer_append_text(out, "no TN list");
}

static void describe_step(const struct verifier *verifier, const struct passport_result *result, enum step step,
                          struct buffer *out)
{
    char time[TIMESTAMP_TEXT_SIZE];

    switch (step) {
    case STEP_SYNTAX:
        buffer_append_text(out, identity_is_compact(&result->identity) ? "compact form" : "full form");
        break;
    case STEP_HEADER:
        buffer_printf(out, "type %s, ES256", passport_type_names[result->type]);
        break;
    case STEP_CLAIMS:
        describe_claims(result, out);
        break;
    case STEP_CHAIN:
        buffer_printf(out, "from %s", chain_origin(verifier, result));
        break;
    case STEP_PATH:
        describe_path(result->credential, out);
        break;
    case STEP_FRESHNESS:
        buffer_printf(out, "signed at %s", timestamp_format(result->claims.iat, time));
        break;
    case STEP_SCOPE:
        describe_scope(result, out);
        break;
    case STEP_CONSTRAINTS:
        if (constraints_are_empty(&credential_signer(result->credential)->constraints))
            buffer_append_text(out, "the certificate has none");
        break;
    case STEP_RCD:
        buffer_append_text(out, result->rcd.pinned ? "vetted by the certificate's issuer" : "on the signer's word");
        break;
    default:
        break;
    }
}

/* The step passes whenever nothing is known to be revoked, which is less than "ok" would say. */
static void print_revocation(const struct credential *credential)
{
    static const char *const lines[] = {
        [REVOCATION_UNCHECKED] = "-       not checked: no CRL is named or given for this path",
        [REVOCATION_GOOD] = "ok      not listed on any CRL that is named or given",
        [REVOCATION_UNKNOWN] = "UNKNOWN see the warnings; --strict refuses this",
    };

    print_field(step_name(STEP_REVOCATION), "%s", lines[credential_revocation_status(credential)]);
}

static bool print_steps(const struct verifier *verifier, const struct passport_result *result, struct error *error)
{
    struct buffer detail = {0};

    for (enum step step = STEP_SYNTAX; step < STEP_COUNT; step++) {
        buffer_truncate(&detail, 0);
        if (result->outcomes[step] == OUTCOME_FAILED) {
            print_field(step_name(step), "FAILED  %s", result->failure.message);
        } else if (result->outcomes[step] == OUTCOME_PASSED && step == STEP_REVOCATION) {
            print_revocation(result->credential);
        } else if (result->outcomes[step] == OUTCOME_PASSED) {
            describe_step(verifier, result, step, &detail);
            print_field(step_name(step), "ok%s%s", detail.size > 0 ? "      " : "", buffer_text(&detail));
        } else if (step == STEP_CALL && result->outcomes[STEP_CLAIMS] == OUTCOME_PASSED) {
            print_field(step_name(step), "-       not compared: give a SIP request, or --orig and --dest");
        }
        for (size_t i = 0; step == STEP_RCD && i < result->rcd.count; i++)
            print_field("", "        %s is %s: %s", result->rcd.elements[i].pointer,
                        rcd_status_name(result->rcd.elements[i].status), result->rcd.elements[i].explanation);
    }

    bool ok = buffer_check(&detail, error);
    buffer_free(&detail);
    return ok;
}

static void print_display(const struct verdict *verdict)
{
    static const struct {
        const char *pointer;
        const char *label;
    } elements[] = {{"/nam", "name"}, {"/apn", "number to show"}, {"/icn", "logo"}, {"/jcl", "jCard"}};
    char excerpt[EXCERPT_SIZE];

    for (size_t i = 0; i < COUNT_OF(elements); i++) {
        struct json_object *value = verdict_displayable(verdict, elements[i].pointer);
        if (value != NULL)
            print_field(elements[i].label, "%s", text_excerpt(json_bytes(value), excerpt, sizeof excerpt));
    }
    if (verdict_call_reason(verdict) != NULL)
        print_field("call reason", "%s", verdict_call_reason(verdict));
}

static void print_each(const char *label, const struct strings *values)
{
    for (size_t i = 0; i < values->count; i++)
        print_field(label, "%s", values->items[i]);
}

bool print_verdict(const struct verifier *verifier, const struct verdict *verdict, struct error *error)
{
    struct buffer summary = {0};
    struct strings reasons = {0};
    struct strings call_info = {0};
    bool ok = verdict_reason_headers(verdict, &reasons, error) && verdict_call_info(verdict, &call_info, error);

    for (size_t i = 0; ok && i < verdict->count; i++) {
        if (verdict->checked == CHECKED_CHAIN)
            print_line("Chain");
        else
            print_line("PASSporT %zu%s", i + 1, verdict->results[i]->enclosing != NULL ? ", inside a div-o" : "");
        ok = print_steps(verifier, verdict->results[i], error);
        print_blank_line();
    }
    verdict_summarize(verdict, &summary);
    ok = ok && buffer_check(&summary, error);
    if (ok) {
        print_line("%s", buffer_text(&summary));
        print_display(verdict);
        if (verdict->checked == CHECKED_CALL)
            print_field("verstat", "%s", verdict_verstat(verdict));
        print_each("Reason", &reasons);
        print_each("Call-Info", &call_info);
        print_each("warning", &verdict->warnings);
    }
    strings_free(&call_info);
    strings_free(&reasons);
    buffer_free(&summary);
    return ok;
}
