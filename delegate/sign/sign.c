#include "delegate/sign/sign.h"

#include <string.h>

#include "delegate/sign/compose.h"
#include "delegate/sip/syntax.h"
#include "delegate/verify/steps.h"
#include "policy/json/write.h"
#include "policy/uri.h"
#include "tnlist/base/limits.h"
#include "tnlist/base/text.h"

/* Stands for a signature in the draft that is checked, so that the draft is as long as the token will be. */
#define BLANK_SIGNATURE ".AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA"

static bool check_x5u(const char *x5u, struct strings *warnings, struct error *error)
{
    struct bytes url = bytes_of(x5u);
    bool is_in_body = bytes_start_with_any_case(url, "cid:");

    if (!text_is_graphic(url) || strpbrk(x5u, "<>\"") != NULL || (!uri_is_web(url) && !is_in_body))
        return fail(error, REASON_USAGE,
                    "\"%.200s\" is no URL for \"x5u\"; give the https:// address of the chain (RFC 8225 section 4.3)",
                    x5u);
    return uri_is_https(url) || is_in_body ||
           add_warning(warnings, error, "verifiers will not fetch %.200s: it is not a plain HTTPS URL", x5u);
}

static bool check_key(const struct signer *signer, struct error *error)
{
    const struct chain *chain = signer->chain;
    char name[NAME_TEXT_SIZE];

    if (key_matches(signer->key, &chain->items[0].key))
        return true;
    for (size_t i = 1; i < chain->count; i++)
        if (key_matches(signer->key, &chain->items[i].key))
            return fail(error, REASON_KEY_UNFIT,
                        "the key is that of certificate %zu in the chain, and the signer's comes first (RFC 9060 "
                        "section 7)",
                        i + 1);
    return fail(error, REASON_KEY_UNFIT,
                "the key is not that of the certificate \"%s\", so nothing that it signs would verify (RFC 8224 "
                "section 6.1); use the key that the certificate was requested with",
                name_brief(&chain->items[0].subject, name));
}

bool signer_prepare(struct signer *signer, struct strings *warnings, struct error *error)
{
    if (signer->x5u == NULL && !signer->embeds_chain)
        return fail(error, REASON_USAGE,
                    "verifiers have to find the chain: give its URL with --x5u, or put it in the token with --x5c");
    for (size_t i = 0; i < signer->chain->count; i++)
        buffer_append(&signer->chain_der, signer->chain->items[i].der);
    return buffer_check(&signer->chain_der, error) &&
           (signer->x5u == NULL || check_x5u(signer->x5u, warnings, error)) && check_key(signer, error);
}

void signer_free(struct signer *signer)
{
    buffer_free(&signer->chain_der);
}

/* One PASSporT on its way to being signed. */
struct draft {
    struct buffer dated; /* the SIP request, with a Date */
    struct call call;
    struct buffer header;
    struct buffer payload;
    struct buffer identity;
    size_t signature_offset; /* of the blank one, in that */
    struct passport_result result;
};

/* RFC 8224 section 6.1, step 3. */
static bool read_request(const struct sign_request *request, struct draft *draft, struct error *error)
{
    struct sip_message message = {0};
    struct buffer date = {0};
    bool ok = sip_parse_request(request->sip, &message, error) || fail_in(error, "the SIP request does not parse");

    sip_write_date(&date, request->now);
    if (ok && sip_field(&message, "Date").data == NULL)
        sip_add_field(request->sip, &message, "Date", buffer_bytes(&date), &draft->dated);
    else
        buffer_append(&draft->dated, request->sip);
    ok = ok && buffer_check(&date, error) && buffer_check(&draft->dated, error) &&
         call_read(buffer_bytes(&draft->dated), &draft->call, error) &&
         (draft->call.identities.count < LIMIT_IDENTITY_HEADERS ||
          fail(error, REASON_IDENTITY_MALFORMED, "the request is already at the limit of %d Identity headers",
               LIMIT_IDENTITY_HEADERS));
    buffer_free(&date);
    sip_message_free(&message);
    return ok;
}

static bool write_draft(const struct signer *signer, const struct sign_request *request, struct json_object *claims,
                        struct draft *draft, struct error *error)
{
    passport_write_header(&draft->header, request->type, signer->x5u, signer->embeds_chain ? signer->chain : NULL);
    json_write_value(&draft->payload, NULL, claims);
    if (request->compact)
        buffer_append_byte(&draft->identity, '.');
    else
        jws_write_signing_input(&draft->identity, buffer_bytes(&draft->header), buffer_bytes(&draft->payload));
    draft->signature_offset = draft->identity.size;
    buffer_append_text(&draft->identity, BLANK_SIGNATURE);
    if (signer->x5u != NULL)
        identity_write_parameters(&draft->identity, signer->x5u, request->type);
    return buffer_check(&draft->header, error) && buffer_check(&draft->payload, error) &&
           buffer_check(&draft->identity, error);
}

/* A compact PASSporT verifies only if the verifier rebuilds the very claims that were signed. */
static bool check_rebuilt(const struct draft *draft, const struct passport_result *read, struct error *error)
{
    return !result_is_valid(read) ||
           bytes_equal(buffer_bytes(&read->passport.jws.payload), buffer_bytes(&draft->payload)) ||
           fail(error, REASON_CLAIM_INVALID,
                "the compact form can hold only what the request implies, which is %s (RFC 8224 section 4.1); sign "
                "without --compact",
                buffer_text(&read->passport.jws.payload));
}

static bool check_draft(const struct signer *signer, const struct sign_request *request, struct draft *draft,
                        struct strings *warnings, struct error *error)
{
    struct verifier verifier = {
        .trust = signer->trust,
        .fetcher = signer->fetcher,
        .chain = buffer_bytes(&signer->chain_der),
        .freshness = DEFAULT_FRESHNESS_SECONDS,
    };
    struct setting setting = {
        .verifier = &verifier,
        .call = &draft->call,
        .caller = call_caller(&draft->call, signer->prefer_from),
        .callee = draft->call.to,
        .now = request->now,
        .before_signing = true,
    };
    struct passport_result *result = &draft->result;

    if (!steps_read(&setting, buffer_bytes(&draft->identity), result, error) || !check_rebuilt(draft, result, error) ||
        !steps_judge(&setting, result, error))
        return false;
    if (!result_is_valid(result))
        return fail(error, result->failure.reason, "%s", result->failure.message);
    return strings_add_all(warnings, &result->warnings, error);
}

/* What is signed is the very bytes that the checks have read. */
static bool sign_draft(const struct signer *signer, const struct draft *draft, struct buffer *identity,
                       struct error *error)
{
    struct bytes text = buffer_bytes(&draft->identity);
    struct bytes checked = buffer_bytes(&draft->result.passport.jws.signing_input);

    buffer_append(identity, bytes_take(text, draft->signature_offset));
    if (!jws_write_signature(signer->key, checked, identity, error))
        return false;
    buffer_append(identity, bytes_skip(text, identity->size));
    return buffer_check(identity, error);
}

static bool check_form(const struct signer *signer, const struct sign_request *request, struct error *error)
{
    if (request->sip.size > 0 && signer->x5u == NULL)
        return fail(error, REASON_USAGE, "an Identity header needs --x5u, for its info parameter (RFC 8224 section 4)");
    return !request->compact || (request->sip.size > 0 && !signer->embeds_chain) ||
           fail(error, REASON_USAGE,
                "the compact form is rebuilt from a SIP request, so it needs --sip and cannot carry --x5c (RFC 8225 "
                "section 7)");
}

bool sign_call(const struct signer *signer, const struct sign_request *request, struct signed_call *result,
               struct error *error)
{
    struct draft draft = {.call.dialling = signer->dialling};

    result->claims = json_object_new_object();

    bool ok =
        check_form(signer, request, error) && (request->sip.size == 0 || read_request(request, &draft, error)) &&
        compose_claims(request, &draft.call, call_caller(&draft.call, signer->prefer_from), result->claims, error) &&
        write_draft(signer, request, result->claims, &draft, error) &&
        check_draft(signer, request, &draft, &result->warnings, error) &&
        sign_draft(signer, &draft, &result->identity, error);
    if (ok && request->sip.size > 0)
        sip_add_field(buffer_bytes(&draft.dated), &draft.call.message, "Identity", buffer_bytes(&result->identity),
                      &result->sip);
    result_free(&draft.result);
    buffer_free(&draft.identity);
    buffer_free(&draft.payload);
    buffer_free(&draft.header);
    call_free(&draft.call);
    buffer_free(&draft.dated);
    return ok && buffer_check(&result->sip, error);
}

void signed_call_free(struct signed_call *result)
{
    buffer_free(&result->identity);
    buffer_free(&result->sip);
    json_object_put(result->claims);
    strings_free(&result->warnings);
    *result = (struct signed_call){0};
}
