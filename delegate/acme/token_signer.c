#include "delegate/acme/token_signer.h"

#include "delegate/acme/message.h"
#include "delegate/trust/path_search.h"
#include "delegate/trust/revocation.h"
#include "policy/json/value.h"
#include "policy/uri.h"

bool token_check_listless(const struct certificate *certificate, struct error *error)
{
    char name[NAME_TEXT_SIZE];

    return certificate_check_extensions(certificate, error) &&
           (!certificate_has_tn_list(certificate) ||
            fail(error, REASON_CERTIFICATE_INVALID,
                 "\"%s\" has a TN list, and a path with one signs no tokens, or its holder could grant itself any "
                 "number (RFC 9060 section 4); use a key that is kept for tokens alone",
                 name_brief(&certificate->subject, name)));
}

static bool check_usage(const struct certificate *signer, struct error *error)
{
    char name[NAME_TEXT_SIZE];

    return !signer->has_key_usage || (signer->key_usage & KEY_USAGE_DIGITAL_SIGNATURE) != 0 ||
           fail(error, REASON_CERTIFICATE_INVALID,
                "the keyUsage of \"%s\" lacks digitalSignature, so it signs no tokens (RFC 5280 section 4.2.1.3)",
                name_brief(&signer->subject, name));
}

bool token_check_chain(const struct chain *chain, struct error *error)
{
    for (size_t i = 0; i < chain->count; i++)
        if (!token_check_listless(&chain->items[i], error))
            return false;
    return check_usage(&chain->items[0], error);
}

static bool verify_under(const struct authority_token *token, struct bytes content, const struct token_trust *trust,
                         struct chain *copy, struct strings *warnings, struct error *error)
{
    const struct chain none = {0};
    struct chain presented = {0};
    struct path_sources sources = {&presented, &none, trust->anchors, "`stirca acme trust`"};
    struct moment moment = moment_at(trust->now);
    struct path path = {0};
    bool ok =
        chain_parse(content, &presented, error) &&
        (presented.count <= LIMIT_PATH_LENGTH ||
         fail(error, REASON_CHAIN_UNTRUSTED, "the chain is past the limit of %d certificates", LIMIT_PATH_LENGTH)) &&
        (path_search(sources, &moment, &path, error) ||
         fail_in(error, "the signer is no trusted token authority (RFC 9448 section 6, steps 2 and 3)"));

    chain_free(copy);
    for (size_t i = 0; ok && i < path.length; i++)
        ok = chain_add(copy, path.items[i]->der, error);
    for (size_t i = 0; ok && i < presented.count; i++)
        ok = token_check_listless(&presented.items[i], error);
    ok = ok && token_check_chain(copy, error) && message_verify(&token->jws, &path.items[0]->key, error) &&
         revocation_check_named(&path, trust->fetcher, trust->now, warnings, error);
    chain_free(&presented);
    return ok;
}

static bool fetch_x5u(const struct jws *jws, struct fetcher *fetcher, struct buffer *content, struct strings *warnings,
                      struct error *error)
{
    const char *url = json_member_text(jws->header, "x5u");

    if (!uri_is_https(bytes_of(url)))
        return fail(error, REASON_HEADER_INVALID, "\"x5u\" is not an HTTPS URL (RFC 9448 section 6, step 2)");
    return fetcher_get(fetcher, FETCH_CHAIN, url, content, warnings, error);
}

bool token_verify(const struct authority_token *token, const struct token_trust *trust, struct chain *path,
                  struct strings *warnings, struct error *error)
{
    bool has_x5c = json_has(token->jws.header, "x5c");
    bool has_x5u = json_has(token->jws.header, "x5u");
    struct buffer carried = {0};
    struct buffer fetched = {0};

    if (!has_x5c && !has_x5u)
        return fail(error, REASON_HEADER_INVALID,
                    "the token has neither \"x5c\" nor \"x5u\" to name its signer (RFC 9448 section 6, step 4)");

    bool ok = (!has_x5c || (jws_read_x5c(&token->jws, &carried, error) &&
                            verify_under(token, buffer_bytes(&carried), trust, path, warnings, error))) &&
              (!has_x5u || (fetch_x5u(&token->jws, trust->fetcher, &fetched, warnings, error) &&
                            verify_under(token, buffer_bytes(&fetched), trust, path, warnings, error)));
    buffer_free(&fetched);
    buffer_free(&carried);
    return ok;
}
