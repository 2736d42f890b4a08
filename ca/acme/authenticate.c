#include "ca/acme/authenticate.h"

#include <string.h>

#include "ca/acme/nonce.h"
#include "policy/json/parse.h"
#include "policy/json/value.h"

static bool read_body(struct exchange *exchange, struct error *error)
{
    struct bytes type = bytes_of(http_header(exchange->request, MHD_HTTP_HEADER_CONTENT_TYPE));
    struct json_object *body = NULL;

    if (!bytes_is_any_case(bytes_trim(bytes_split(&type, ';')), ACME_MESSAGE_TYPE))
        return refuse(exchange, PROBLEM_WRONG_MEDIA_TYPE, error,
                      "the Content-Type must be " ACME_MESSAGE_TYPE " (RFC 8555 section 6.2)");

    bool ok = json_parse_message(buffer_bytes(&exchange->request->body), &body, error) &&
              message_parse(body, &exchange->message, error);
    json_object_put(body);
    return ok || refuse_as(exchange, PROBLEM_MALFORMED, error);
}

static bool check_algorithm(struct exchange *exchange, const struct jws *message, struct error *error)
{
    struct bytes algorithm = bytes_of(json_member_text(message->header, "alg"));

    return bytes_is(algorithm, "ES256") || bytes_is(algorithm, "RS256") ||
           refuse(exchange, PROBLEM_BAD_ALGORITHM, error,
                  "\"alg\" is \"%.*s\"; use ES256 or RS256 (RFC 8555 section 6.2)",
                  BYTES_FORMAT(bytes_take(algorithm, 64)));
}

bool acme_verify_embedded(struct exchange *exchange, const struct jws *message, struct jwk *key, struct error *error)
{
    struct json_object *object = json_member(message->header, "jwk", json_type_object);

    if (object == NULL)
        return refuse(exchange, PROBLEM_MALFORMED, error, "the header has no \"jwk\" object (RFC 8555 section 6.2)");
    return check_algorithm(exchange, message, error) &&
           (jwk_parse(object, key, error) || refuse_as(exchange, PROBLEM_BAD_KEY, error)) &&
           (message_verify(message, &key->key, error) || refuse_as(exchange, PROBLEM_MALFORMED, error));
}

static bool verify_account(struct exchange *exchange, struct error *error)
{
    struct acme_account *account = &exchange->account;
    const char *url = json_member_text(exchange->message.header, "kid");
    const char *slash = url != NULL ? strrchr(url, '/') : NULL;
    char own_url[ACME_URL_SIZE];

    if (!check_algorithm(exchange, &exchange->message, error) ||
        !acme_accounts_find(exchange->authority.store, exchange->directory.issuer_name,
                            slash != NULL ? slash + 1 : NULL, account, error))
        return false;
    if (account->id[0] == '\0' || !bytes_is(bytes_of(url), exchange_url(exchange, "account", account->id, own_url)))
        return refuse(exchange, PROBLEM_NO_ACCOUNT, error,
                      "\"kid\" is not the URL of an account in this directory (RFC 8555 section 6.2)");
    exchange_act_as_account(exchange);
    return message_verify(&exchange->message, &account->jwk.key, error) ||
           refuse_as(exchange, PROBLEM_MALFORMED, error);
}

static bool verify_signer(struct exchange *exchange, unsigned int signers, struct error *error)
{
    bool has_key = json_has(exchange->message.header, "jwk");

    if (has_key == json_has(exchange->message.header, "kid"))
        return refuse(exchange, PROBLEM_MALFORMED, error,
                      "the header must have exactly one of \"jwk\" and \"kid\" (RFC 8555 section 6.2)");
    if ((signers & (has_key ? SIGNER_KEY : SIGNER_ACCOUNT)) == 0)
        return refuse(exchange, PROBLEM_MALFORMED, error, "this request is signed under \"%s\" (RFC 8555 section 6.2)",
                      has_key ? "kid" : "jwk");
    return has_key ? acme_verify_embedded(exchange, &exchange->message, &exchange->embedded_key, error)
                   : verify_account(exchange, error);
}

static bool check_url(struct exchange *exchange, const char *url, struct error *error)
{
    const char *signed_url = json_member_text(exchange->message.header, "url");

    if (signed_url == NULL)
        return refuse(exchange, PROBLEM_MALFORMED, error, "the header has no \"url\" string (RFC 8555 section 6.4)");
    return strcmp(signed_url, url) == 0 ||
           refuse(exchange, PROBLEM_UNAUTHORIZED, error,
                  "the message was signed for %.400s, and sent to %s (RFC 8555 section 6.4)", signed_url, url);
}

static bool spend_nonce(struct exchange *exchange, struct error *error)
{
    bool was_good;

    return nonce_spend(exchange->authority.store, json_member_text(exchange->message.header, "nonce"), exchange->now,
                       &was_good, error) &&
           (was_good || refuse(exchange, PROBLEM_BAD_NONCE, error,
                               "the nonce is missing, unknown, expired or spent (RFC 8555 section 6.5); try again with "
                               "the one in this answer"));
}

bool acme_authenticate(struct exchange *exchange, unsigned int signers, const char *url, struct error *error)
{
    if (!read_body(exchange, error) || !verify_signer(exchange, signers, error) || !check_url(exchange, url, error) ||
        !spend_nonce(exchange, error))
        return false;
    if (exchange->account.is_deactivated)
        return refuse(exchange, PROBLEM_DEACTIVATED, error, "the account is deactivated (RFC 8555 section 7.3.6)");
    return exchange->message.payload.size == 0 || jws_read_claims(&exchange->message, &exchange->payload, error) ||
           refuse_as(exchange, PROBLEM_MALFORMED, error);
}

bool acme_read_inner(struct exchange *exchange, struct json_object *object, struct jws *inner, struct error *error)
{
    if (!message_parse(object, inner, error))
        return refuse_as(exchange, PROBLEM_MALFORMED, error);
    return (!json_has(inner->header, "nonce") && bytes_is(bytes_of(json_member_text(inner->header, "url")),
                                                          json_member_text(exchange->message.header, "url"))) ||
           refuse(exchange, PROBLEM_MALFORMED, error,
                  "the inner message must have the \"url\" of the outer one, and no \"nonce\" (RFC 8555 sections 7.3.4 "
                  "and 7.3.5)");
}
