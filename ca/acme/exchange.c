#include "ca/acme/exchange.h"

#include <stdio.h>
#include <string.h>

#include "ca/acme/limits.h"

static const struct {
    const char *type;
    unsigned int status;
    enum reason reason;
} problems[PROBLEM_COUNT] = {
#define TYPE(name) ACME_ERROR_PREFIX name
    [PROBLEM_NONE] = {TYPE("serverInternal"), MHD_HTTP_SERVICE_UNAVAILABLE, REASON_SERVER_ERROR},
    [PROBLEM_MALFORMED] = {TYPE("malformed"), MHD_HTTP_BAD_REQUEST, REASON_REQUEST_INVALID},
    [PROBLEM_NOT_FOUND] = {TYPE("malformed"), MHD_HTTP_NOT_FOUND, REASON_NOT_FOUND},
    [PROBLEM_WRONG_METHOD] = {TYPE("malformed"), MHD_HTTP_METHOD_NOT_ALLOWED, REASON_REQUEST_INVALID},
    [PROBLEM_WRONG_MEDIA_TYPE] = {TYPE("malformed"), MHD_HTTP_UNSUPPORTED_MEDIA_TYPE, REASON_REQUEST_INVALID},
    [PROBLEM_BAD_NONCE] = {TYPE("badNonce"), MHD_HTTP_BAD_REQUEST, REASON_REQUEST_INVALID},
    [PROBLEM_BAD_ALGORITHM] = {TYPE("badSignatureAlgorithm"), MHD_HTTP_BAD_REQUEST, REASON_HEADER_INVALID},
    [PROBLEM_BAD_KEY] = {TYPE("badPublicKey"), MHD_HTTP_BAD_REQUEST, REASON_KEY_UNFIT},
    [PROBLEM_KEY_IN_USE] = {TYPE("malformed"), MHD_HTTP_CONFLICT, REASON_KEY_UNFIT},
    [PROBLEM_UNAUTHORIZED] = {TYPE("unauthorized"), MHD_HTTP_FORBIDDEN, REASON_POLICY_FORBIDS},
    [PROBLEM_DEACTIVATED] = {TYPE("unauthorized"), MHD_HTTP_UNAUTHORIZED, REASON_POLICY_FORBIDS},
    [PROBLEM_NO_ACCOUNT] = {TYPE("accountDoesNotExist"), MHD_HTTP_BAD_REQUEST, REASON_NOT_FOUND},
    [PROBLEM_BINDING_REQUIRED] = {TYPE("externalAccountRequired"), MHD_HTTP_BAD_REQUEST, REASON_POLICY_FORBIDS},
    [PROBLEM_INVALID_CONTACT] = {TYPE("invalidContact"), MHD_HTTP_BAD_REQUEST, REASON_REQUEST_INVALID},
    [PROBLEM_UNSUPPORTED_CONTACT] = {TYPE("unsupportedContact"), MHD_HTTP_BAD_REQUEST, REASON_REQUEST_INVALID},
    [PROBLEM_UNSUPPORTED_IDENTIFIER] = {TYPE("unsupportedIdentifier"), MHD_HTTP_BAD_REQUEST, REASON_REQUEST_INVALID},
    [PROBLEM_REJECTED_IDENTIFIER] = {TYPE("rejectedIdentifier"), MHD_HTTP_FORBIDDEN, REASON_POLICY_FORBIDS},
    [PROBLEM_ORDER_NOT_READY] = {TYPE("orderNotReady"), MHD_HTTP_FORBIDDEN, REASON_REQUEST_INVALID},
    [PROBLEM_BAD_CSR] = {TYPE("badCSR"), MHD_HTTP_BAD_REQUEST, REASON_REQUEST_INVALID},
    [PROBLEM_ALREADY_REVOKED] = {TYPE("alreadyRevoked"), MHD_HTTP_BAD_REQUEST, REASON_CERTIFICATE_REVOKED},
    [PROBLEM_BAD_REVOCATION_REASON] = {TYPE("badRevocationReason"), MHD_HTTP_BAD_REQUEST, REASON_REQUEST_INVALID},
};

enum reason problem_reason(enum problem problem)
{
    return problems[problem].reason;
}

bool error_is_clients(const struct error *error)
{
    return reason_is_refusal(error->reason) || error->reason == REASON_INPUT_INVALID;
}

void exchange_blame(struct exchange *exchange, enum problem problem, const struct error *error)
{
    exchange->problem = error_is_clients(error) ? problem : PROBLEM_NONE;
}

unsigned int problem_write(enum problem problem, const struct error *error, struct buffer *json)
{
    bool is_ours = problem == PROBLEM_NONE;

    json_begin_object(json, NULL);
    json_write_text(json, "type", problems[problem].type);
    json_write_text(json, "detail", is_ours ? "the CA cannot do this now; its log says why" : error->message);
    json_write_integer(json, "status", problems[problem].status);
    json_write_text(json, "reason", reason_name(is_ours ? REASON_SERVER_ERROR : error->reason));
    if (problem == PROBLEM_BAD_ALGORITHM) {
        json_begin_array(json, "algorithms");
        json_write_text(json, NULL, "ES256");
        json_write_text(json, NULL, "RS256");
        json_end_array(json);
    }
    json_end_object(json);
    return problems[problem].status;
}

void exchange_act_as_account(struct exchange *exchange)
{
    acme_account_actor(exchange->account.id[0] != '\0' ? exchange->account.id : "anonymous", exchange->authority.actor);
}

bool exchange_borrow(struct exchange *exchange, struct error *error)
{
    struct authority *authority;

    if (!pool_borrow(exchange->host->pool, &authority, error))
        return false;
    exchange->borrowed = authority;
    exchange->authority = *authority;
    exchange_act_as_account(exchange);
    return true;
}

void exchange_give_back(struct exchange *exchange)
{
    if (exchange->borrowed != NULL)
        pool_give_back(exchange->host->pool, exchange->borrowed);
    exchange->borrowed = NULL;
    exchange->authority.store = NULL;
}

const char *exchange_url(const struct exchange *exchange, const char *resource, const char *id, char out[ACME_URL_SIZE])
{
    return acme_url(exchange->host->configuration, exchange->directory.issuer_name, resource, id, out);
}

void exchange_write_url(struct exchange *exchange, const char *key, const char *resource, const char *id)
{
    char url[ACME_URL_SIZE];

    json_write_text(&exchange->answer.body, key, exchange_url(exchange, resource, id, url));
}

static bool refresh_order(struct exchange *exchange, struct error *error)
{
    return acme_orders_find(exchange->authority.store, exchange->account.id, exchange->id, &exchange->order, error) &&
           (exchange->order.id[0] != '\0' || refuse(exchange, PROBLEM_NOT_FOUND, error, "the order has been dropped"));
}

bool exchange_refresh(struct exchange *exchange, struct error *error)
{
    struct acme_account *account = &exchange->account;
    char thumbprint[THUMBPRINT_TEXT_SIZE];

    if (account->id[0] == '\0')
        return true;
    memcpy(thumbprint, account->jwk.thumbprint, sizeof thumbprint);
    if (!acme_accounts_find(exchange->authority.store, account->issuer_name, account->id, account, error))
        return false;
    if (account->is_deactivated || strcmp(thumbprint, account->jwk.thumbprint) != 0)
        return refuse(exchange, account->is_deactivated ? PROBLEM_DEACTIVATED : PROBLEM_UNAUTHORIZED, error,
                      "the account was closed, or its key changed, during the request (RFC 8555 section 7.3.6)");
    return exchange->order.id[0] == '\0' || refresh_order(exchange, error);
}

bool exchange_transact(struct exchange *exchange, exchange_change *change, void *context, struct error *error)
{
    struct store *store = exchange->authority.store;

    return store_finish(store,
                        store_begin(store, STORE_WRITE, error) && exchange_refresh(exchange, error) &&
                            change(exchange, context, error),
                        error);
}

static void write_subjects(const struct exchange *exchange, struct buffer *json)
{
    json_write_text(json, "issuer", exchange->directory.issuer_name);
    if (exchange->account.id[0] != '\0')
        json_write_text(json, "account", exchange->account.id);
    if (exchange->order.id[0] != '\0')
        json_write_text(json, "order", exchange->order.id);
}

bool exchange_begin_entry(struct exchange *exchange, const char *action, struct audit_entry *entry, struct error *error)
{
    if (!audit_begin(&exchange->authority, action, exchange->now, entry, error))
        return false;
    write_subjects(exchange, &entry->json);
    return true;
}

bool exchange_log_refusal(struct exchange *exchange, const char *action, const struct error *refusal,
                          struct error *error)
{
    struct authority *authority = &exchange->authority;
    bool is_logged = exchange->account.is_known;
    struct audit_entry entry;

    if (!is_logged && !acme_directories_count_refusal(authority->store, exchange->directory.issuer_name,
                                                      exchange->now / SECONDS_PER_DAY, ACME_MOST_ANONYMOUS_REFUSALS,
                                                      &is_logged, error))
        return false;
    if (!is_logged)
        return true;
    if (!audit_begin_refusal(authority, action, refusal, exchange->now, &entry, error))
        return false;
    write_subjects(exchange, &entry.json);
    return audit_end(authority, &entry, true, error);
}

void exchange_free(struct exchange *exchange)
{
    exchange_give_back(exchange);
    jws_free(&exchange->message);
    json_object_put(exchange->payload);
    jwk_free(&exchange->embedded_key);
    acme_account_free(&exchange->account);
    acme_order_free(&exchange->order);
    buffer_free(&exchange->answer.body);
}
