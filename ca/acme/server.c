#include "ca/acme/server.h"

#include <stdio.h>
#include <string.h>

#include "ca/acme/authenticate.h"
#include "ca/acme/limits.h"
#include "ca/acme/nonce.h"
#include "ca/acme/resources.h"
#include "ca/store/acme_nonces.h"
#include "tnlist/base/text.h"

enum resource_id {
    ID_NONE,
    ID_ACCOUNT, /* the signer's own */
    ID_ORDER,   /* one of the signer's */
    ID_SERIAL,
};

enum resource_payload {
    PAYLOAD_NONE, /* POST-as-GET */
    PAYLOAD_OPTIONAL,
    PAYLOAD_REQUIRED,
};

struct resource {
    const char *name;
    enum resource_id id;
    unsigned int signers;
    enum resource_payload payload;
    bool allows_get;
    const char *action; /* under which the audit log has its refusals, or NULL */
    bool (*handle)(struct exchange *exchange, struct error *error);
};

static bool directory(struct exchange *exchange, struct error *error)
{
    struct buffer *json = &exchange->answer.body;

    json_begin_object(json, NULL);
    exchange_write_url(exchange, "newNonce", "new-nonce", NULL);
    exchange_write_url(exchange, "newAccount", "new-account", NULL);
    exchange_write_url(exchange, "newOrder", "new-order", NULL);
    exchange_write_url(exchange, "revokeCert", "revoke-cert", NULL);
    exchange_write_url(exchange, "keyChange", "key-change", NULL);
    json_begin_object(json, "meta");
    json_write_boolean(json, "externalAccountRequired", exchange->directory.requires_binding);
    json_end_object(json);
    json_end_object(json);
    return buffer_check(json, error);
}

/* Every answer has a nonce. */
static bool new_nonce(struct exchange *exchange, struct error *error)
{
    (void)error;
    if (exchange->request->method == HTTP_GET && !exchange->request->is_head)
        exchange->answer.status = MHD_HTTP_NO_CONTENT; /* RFC 8555 section 7.2 */
    return true;
}

static const struct resource resources[] = {
    {"directory", ID_NONE, SIGNER_ACCOUNT, PAYLOAD_NONE, true, NULL, directory},
    {"new-nonce", ID_NONE, SIGNER_ACCOUNT, PAYLOAD_NONE, true, NULL, new_nonce},
    {"new-account", ID_NONE, SIGNER_KEY, PAYLOAD_REQUIRED, false, "acme-account", acme_new_account},
    {"account", ID_ACCOUNT, SIGNER_ACCOUNT, PAYLOAD_OPTIONAL, false, "acme-account", acme_account},
    {"key-change", ID_NONE, SIGNER_ACCOUNT, PAYLOAD_REQUIRED, false, "acme-key-change", acme_key_change},
    {"orders", ID_ACCOUNT, SIGNER_ACCOUNT, PAYLOAD_NONE, false, NULL, acme_order_list},
    {"new-order", ID_NONE, SIGNER_ACCOUNT, PAYLOAD_REQUIRED, false, "acme-order", acme_new_order},
    {"order", ID_ORDER, SIGNER_ACCOUNT, PAYLOAD_NONE, false, NULL, acme_order},
    {"authorization", ID_ORDER, SIGNER_ACCOUNT, PAYLOAD_OPTIONAL, false, "acme-authorize", acme_authorization},
    {"challenge", ID_ORDER, SIGNER_ACCOUNT, PAYLOAD_OPTIONAL, false, "acme-authorize", acme_challenge},
    {"finalize", ID_ORDER, SIGNER_ACCOUNT, PAYLOAD_REQUIRED, false, "acme-finalize", acme_finalize},
    {"certificate", ID_SERIAL, SIGNER_ACCOUNT, PAYLOAD_NONE, false, NULL, acme_certificate},
    {"revoke-cert", ID_NONE, SIGNER_ACCOUNT | SIGNER_KEY, PAYLOAD_REQUIRED, false, "revoke", acme_revoke},
};

static bool find_resource(struct exchange *exchange, const struct resource **resource, struct error *error)
{
    struct bytes rest = bytes_of(exchange->request->rest);
    struct bytes issuer = bytes_split(&rest, '/');
    bool has_id = bytes_contain(rest, "/");
    struct bytes name = bytes_split(&rest, '/');
    char issuer_name[ISSUER_NAME_SIZE] = "";

    if (issuer.size < sizeof issuer_name && text_is_graphic(issuer))
        snprintf(issuer_name, sizeof issuer_name, "%.*s", BYTES_FORMAT(issuer));
    if (!acme_directories_read(exchange->authority.store, issuer_name, &exchange->directory, error))
        return false;
    if (!exchange->directory.is_open)
        return refuse(exchange, PROBLEM_NOT_FOUND, error,
                      "no issuer of that name is open to ACME; its operator opens it with `stirca acme trust`");
    exchange->id = rest.size > 0 && text_is_graphic(rest) ? (const char *)rest.data : NULL;
    for (size_t i = 0; i < COUNT_OF(resources); i++) {
        *resource = &resources[i];
        if (bytes_is(name, resources[i].name) && (resources[i].id == ID_NONE ? !has_id : exchange->id != NULL))
            return true;
    }
    return refuse(exchange, PROBLEM_NOT_FOUND, error, "there is no such resource; start from the directory");
}

static bool check_payload(struct exchange *exchange, const struct resource *resource, struct error *error)
{
    if (resource->payload == PAYLOAD_REQUIRED && exchange->payload == NULL)
        return refuse(exchange, PROBLEM_MALFORMED, error, "the request needs a payload (RFC 8555 section 7)");
    return resource->payload != PAYLOAD_NONE || exchange->payload == NULL ||
           refuse(exchange, PROBLEM_MALFORMED, error, "this is read with an empty payload (RFC 8555 section 6.3)");
}

static bool check_owner(struct exchange *exchange, const struct resource *resource, struct error *error)
{
    if (resource->id == ID_ACCOUNT && strcmp(exchange->id, exchange->account.id) != 0)
        return refuse(exchange, PROBLEM_UNAUTHORIZED, error, "that is not this account's URL (RFC 8555 section 6.3)");
    return resource->id != ID_ORDER ||
           (acme_orders_find(exchange->authority.store, exchange->account.id, exchange->id, &exchange->order, error) &&
            (exchange->order.id[0] != '\0' ||
             refuse(exchange, PROBLEM_NOT_FOUND, error, "this account has no such order, or it expired long ago")));
}

/* Always false: the refusal stays in `error`, unless it cannot be logged. Asking for an account is no change. */
static bool log_refusal(struct exchange *exchange, const struct resource *resource, struct error *error)
{
    struct store *store = exchange->authority.store;
    struct error refusal = *error;

    if (exchange->problem == PROBLEM_NONE || exchange->problem == PROBLEM_NO_ACCOUNT || resource->action == NULL ||
        exchange->is_refusal_logged)
        return false;
    if (store_finish(store,
                     store_begin(store, STORE_WRITE, error) &&
                         exchange_log_refusal(exchange, resource->action, &refusal, error),
                     error))
        *error = refusal;
    else
        exchange->problem = PROBLEM_NONE;
    return false;
}

static bool dispatch(struct exchange *exchange, struct error *error)
{
    const struct resource *resource = NULL;
    char url[ACME_URL_SIZE];

    if (!exchange_borrow(exchange, error) || !find_resource(exchange, &resource, error))
        return false;
    if (exchange->request->method != HTTP_POST && !resource->allows_get) {
        exchange->answer.allowed = "POST";
        return refuse(exchange, PROBLEM_WRONG_METHOD, error, "this is read with POST-as-GET (RFC 8555 section 6.3)");
    }
    if (exchange->request->method != HTTP_POST)
        return resource->handle(exchange, error);
    return acme_authenticate(exchange, resource->signers, exchange_url(exchange, resource->name, exchange->id, url),
                             error) &&
           check_payload(exchange, resource, error) && check_owner(exchange, resource, error) &&
           (resource->handle(exchange, error) || log_refusal(exchange, resource, error));
}

void acme_respond(struct exchange *exchange, struct buffer *nonce)
{
    struct acme_answer *answer = &exchange->answer;
    struct error error = {0};
    struct error nonce_error;

    *answer = (struct acme_answer){.status = MHD_HTTP_OK, .content_type = "application/json"};
    if (!dispatch(exchange, &error)) {
        if (exchange->problem == PROBLEM_NONE)
            exchange->host->log(error.message);
        buffer_free(&answer->body);
        answer->status = problem_write(exchange->problem, &error, &answer->body);
        answer->content_type = "application/problem+json";
    }
    if (exchange->borrowed != NULL && exchange->directory.is_open &&
        !nonce_issue(exchange->authority.store, exchange->now, nonce, &nonce_error))
        exchange->host->log(nonce_error.message);
    exchange_give_back(exchange);
}

bool acme_recover(struct store *store, struct error *error)
{
    bool is_in_use;

    return acme_directories_exist(store, &is_in_use, error) &&
           (!is_in_use ||
            store_finish(store, store_begin(store, STORE_WRITE, error) && acme_orders_release(store, error), error));
}

bool acme_sweep(struct store *store, int64_t now, struct error *error)
{
    bool is_in_use;

    if (!acme_directories_exist(store, &is_in_use, error))
        return false;
    return !is_in_use ||
           store_finish(store,
                        store_begin(store, STORE_WRITE, error) &&
                            acme_nonces_sweep(store, now - ACME_NONCE_LIFETIME, ACME_MOST_SPENT_NONCES, error) &&
                            acme_orders_sweep(store, now - ACME_ORDER_KEPT, error) &&
                            acme_invitations_sweep(store, now, error) &&
                            acme_accounts_sweep(store, now - ACME_ANONYMOUS_ACCOUNT_LIFETIME,
                                                ACME_MOST_ANONYMOUS_ACCOUNTS, error),
                        error);
}
