/* An order's authorization, and its one challenge (RFC 8555 section 7.5, RFC 9448 sections 4 and 6). */
#include "ca/acme/anchors.h"
#include "ca/acme/order_state.h"
#include "ca/acme/resources.h"
#include "delegate/acme/token_signer.h"
#include "policy/json/value.h"

struct validation {
    struct bytes text;
    struct authority_token token;
    struct tn_list scope;
    struct chain anchors;
    struct chain path;
    struct strings warnings;
    struct error refusal; /* REASON_NONE if the token is good */
};

static bool write_challenge(struct exchange *exchange, struct error *error)
{
    const struct acme_order *order = &exchange->order;
    struct buffer *json = &exchange->answer.body;
    enum acme_status status = ACME_INVALID;

    if (order->validated_at != 0)
        status = ACME_VALID;
    else if (order_authorization_status(order, exchange->now) == ACME_PENDING)
        status = ACME_PENDING;
    json_begin_object(json, NULL);
    json_write_text(json, "type", TOKEN_CHALLENGE);
    json_write_text(json, "tkauth-type", "atc");
    if (exchange->directory.token_authority[0] != '\0')
        json_write_text(json, "token-authority", exchange->directory.token_authority);
    exchange_write_url(exchange, "url", "challenge", order->id);
    json_write_text(json, "token", order->id);
    json_write_text(json, "status", acme_status_names[status]);
    if (status == ACME_VALID)
        json_write_time(json, "validated", order->validated_at);

    bool ok = status != ACME_INVALID || order_write_error(order, json, error);
    json_end_object(json);
    return ok;
}

static bool deactivate(struct exchange *exchange, void *context, struct error *error)
{
    struct acme_order *order = &exchange->order;
    enum acme_status status = order_authorization_status(order, exchange->now);

    (void)context;
    if (!bytes_is(bytes_of(json_member_text(exchange->payload, "status")), "deactivated") ||
        (status != ACME_PENDING && status != ACME_VALID))
        return refuse(exchange, PROBLEM_MALFORMED, error,
                      "the one change is to deactivate a pending or valid authorization (RFC 8555 section 7.5.2)");
    order->authorization = ACME_DEACTIVATED;
    if (order->status != ACME_VALID)
        order->status = ACME_INVALID;
    return acme_orders_save(exchange->authority.store, order, error);
}

bool acme_authorization(struct exchange *exchange, struct error *error)
{
    const struct acme_order *order = &exchange->order;
    struct buffer *json = &exchange->answer.body;

    if (exchange->payload != NULL && !exchange_transact(exchange, deactivate, NULL, error))
        return false;
    json_begin_object(json, NULL);
    json_write_text(json, "status", acme_status_names[order_authorization_status(order, exchange->now)]);
    json_write_time(json, "expires", order->expires_at);
    order_write_identifier(order, "identifier", json);
    json_begin_array(json, "challenges");

    bool ok = write_challenge(exchange, error);
    json_end_array(json);
    json_end_object(json);
    return ok;
}

static bool keep_refusal(struct validation *validation, const struct error *error)
{
    if (error_is_clients(error))
        validation->refusal = *error;
    return error_is_clients(error);
}

/* Steps 1 to 8. The claims come first, so that a token which could never pass makes us fetch nothing. */
static bool validate(struct exchange *exchange, struct validation *validation, struct error *error)
{
    struct token_trust trust = {&validation->anchors, exchange->host->fetcher, exchange->now};
    struct authority_token *token = &validation->token;

    if (!acme_anchors_read(exchange->authority.store, exchange->directory.issuer_name, &validation->anchors, error) ||
        !order_read_scope(&exchange->order, &validation->scope, error))
        return false;
    exchange_give_back(exchange);

    bool ok = (token_parse(validation->text, token, error) &&
               token_check_claims(&token->claims, &validation->scope, &exchange->account.jwk, exchange->now, error) &&
               token_verify(token, &trust, &validation->path, &validation->warnings, error)) ||
              keep_refusal(validation, error);
    if (!ok || !exchange_borrow(exchange, error))
        return false;
    return validation->refusal.reason != REASON_NONE ||
           acme_check_foreign(exchange->authority.store, &validation->path, error) || keep_refusal(validation, error);
}

static bool log_token(struct exchange *exchange, const struct validation *validation, struct error *error)
{
    const struct acme_order *order = &exchange->order;
    struct audit_entry entry;
    char name[NAME_TEXT_SIZE];

    if (!exchange_begin_entry(exchange, "acme-authorize", &entry, error))
        return false;
    json_write_text(&entry.json, "thumbprint", exchange->account.jwk.thumbprint);
    json_write_bytes(&entry.json, "token", validation->text);
    json_write_text(&entry.json, "token_sha256", order->token_sha256);
    json_write_text(&entry.json, "jti", validation->token.id);
    json_write_text(&entry.json, "signer", name_brief(&validation->path.items[0].subject, name));
    json_write_text(&entry.json, "anchor", order->anchor_sha256);
    json_write_boolean(&entry.json, "ca", order->for_ca);
    json_write_strings(&entry.json, "warnings", &validation->warnings);
    audit_write_list_summary(&entry, "scope", &validation->scope);
    return audit_end(&exchange->authority, &entry, true, error);
}

static bool accept_token(struct exchange *exchange, const struct validation *validation, struct error *error)
{
    const struct token_claims *claims = &validation->token.claims;
    const struct certificate *anchor = &validation->path.items[validation->path.count - 1];
    struct acme_order *order = &exchange->order;

    order->status = ACME_READY;
    order->authorization = ACME_VALID;
    order->validated_at = exchange->now;
    order->for_ca = claims->for_ca;
    order->token_expires_at = claims->expires;
    if (order->expires_at > claims->expires)
        order->expires_at = claims->expires;
    exchange->account.is_known = true;
    return crypto_sha256_text(validation->text, order->token_sha256, error) &&
           crypto_sha256_text(anchor->der, order->anchor_sha256, error) &&
           acme_accounts_save(exchange->authority.store, &exchange->account, error) &&
           log_token(exchange, validation, error);
}

static bool reject_token(struct exchange *exchange, const struct validation *validation, struct error *error)
{
    exchange->order.authorization = ACME_INVALID;
    return order_fail(&exchange->order, PROBLEM_UNAUTHORIZED, &validation->refusal, error) &&
           exchange_log_refusal(exchange, "acme-authorize", &validation->refusal, error);
}

/* Of two answers at once, the first stands. */
static bool settle(struct exchange *exchange, void *context, struct error *error)
{
    const struct validation *validation = context;

    if (exchange->order.authorization != ACME_PENDING)
        return true;
    return (validation->refusal.reason == REASON_NONE ? accept_token(exchange, validation, error)
                                                      : reject_token(exchange, validation, error)) &&
           acme_orders_save(exchange->authority.store, &exchange->order, error);
}

static bool answer_challenge(struct exchange *exchange, struct error *error)
{
    const char *member = json_has(exchange->payload, "tkauth") ? "tkauth" : "atc"; /* as deployed clients call it */
    struct json_object *token = json_member(exchange->payload, member, json_type_string);
    struct validation validation = {.text = json_bytes(token)};

    if (token == NULL)
        return refuse(exchange, PROBLEM_MALFORMED, error, "the answer has no \"tkauth\" string (RFC 9448 section 4)");

    bool ok = validate(exchange, &validation, error) && exchange_transact(exchange, settle, &validation, error);
    strings_free(&validation.warnings);
    chain_free(&validation.path);
    chain_free(&validation.anchors);
    tn_list_free(&validation.scope);
    token_free(&validation.token);
    return ok;
}

bool acme_challenge(struct exchange *exchange, struct error *error)
{
    bool is_answer =
        exchange->payload != NULL && order_authorization_status(&exchange->order, exchange->now) == ACME_PENDING;

    exchange_url(exchange, "authorization", exchange->order.id, exchange->answer.parent);
    return (!is_answer || answer_challenge(exchange, error)) && write_challenge(exchange, error);
}
