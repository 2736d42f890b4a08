/* Placing an order, and reading it and its certificate (RFC 8555 section 7.4, RFC 9448 sections 3 and 7). */
#include <stdlib.h>
#include <string.h>

#include "ca/acme/limits.h"
#include "ca/acme/order_state.h"
#include "ca/acme/resources.h"
#include "ca/authority/issuer.h"
#include "delegate/acme/token.h"
#include "policy/json/value.h"

/* How far a client's "now" may be from ours. */
#define CLOCK_TOLERANCE (5 * SECONDS_PER_MINUTE)

static bool write_certificate_urls(struct exchange *exchange, struct error *error)
{
    struct record record = {0};
    bool ok = records_find(exchange->authority.store, exchange->order.serial, &record, error);

    json_write_time(&exchange->answer.body, "notBefore", record.not_before);
    json_write_time(&exchange->answer.body, "notAfter", record.not_after);
    exchange_write_url(exchange, "certificate", "certificate", record.serial);
    json_write_text(&exchange->answer.body, "x5u", record.x5u);
    record_free(&record);
    return ok;
}

bool acme_order(struct exchange *exchange, struct error *error)
{
    const struct acme_order *order = &exchange->order;
    struct buffer *json = &exchange->answer.body;

    exchange_url(exchange, "order", order->id, exchange->answer.location);
    json_begin_object(json, NULL);
    json_write_text(json, "status", acme_status_names[order_status(order, exchange->now)]);
    json_write_time(json, "expires", order->expires_at);
    json_begin_array(json, "identifiers");
    order_write_identifier(order, NULL, json);
    json_end_array(json);
    json_begin_array(json, "authorizations");
    exchange_write_url(exchange, NULL, "authorization", order->id);
    json_end_array(json);
    exchange_write_url(exchange, "finalize", "finalize", order->id);
    if (order->status != ACME_VALID && order->not_after != 0)
        json_write_time(json, "notAfter", order->not_after);

    bool ok =
        order->status == ACME_VALID ? write_certificate_urls(exchange, error) : order_write_error(order, json, error);
    json_end_object(json);
    return ok;
}

static bool take_identifier(struct exchange *exchange, struct acme_order *order, struct error *error)
{
    struct json_object *identifiers = json_member(exchange->payload, "identifiers", json_type_array);
    struct tn_list scope = {0};

    for (size_t i = 0; i < json_length(identifiers); i++) {
        const char *type = json_member_text(json_item(identifiers, i), "type");
        if (type != NULL && strcmp(type, TOKEN_TYPE) != 0)
            return refuse(exchange, PROBLEM_UNSUPPORTED_IDENTIFIER, error,
                          "an identifier is of type \"%.64s\"; this CA takes only " TOKEN_TYPE " (RFC 9448 section 3)",
                          type);
    }
    if (json_length(identifiers) != 1 || json_member_text(json_item(identifiers, 0), "type") == NULL)
        return refuse(exchange, PROBLEM_MALFORMED, error,
                      "\"identifiers\" must hold exactly one " TOKEN_TYPE
                      ", as a certificate does (RFC 9448 section 3)");
    buffer_append(&order->identifier, bytes_of(json_member_text(json_item(identifiers, 0), "value")));

    bool ok = buffer_check(&order->identifier, error) && order_read_scope(order, &scope, error) &&
              acme_scope_id(&scope, order->scope_id, error);
    tn_list_free(&scope);
    return ok || refuse_as(exchange, PROBLEM_MALFORMED, error);
}

/* Leaves the time as it is when the payload has none. */
static bool read_time(struct exchange *exchange, const char *name, int64_t *time, struct error *error)
{
    const char *text = json_member_text(exchange->payload, name);

    return json_object_object_get(exchange->payload, name) == NULL ||
           (text != NULL && timestamp_parse(text, time, error) && *time > 0) ||
           refuse(exchange, PROBLEM_MALFORMED, error, "\"%s\" is not a time as in RFC 3339 (RFC 8555 section 7.4)",
                  name);
}

/* RFC 8555 section 7.4: dates that cannot be honoured are refused. A client may shorten a life, and not extend it. */
static bool take_dates(struct exchange *exchange, struct acme_order *order, struct error *error)
{
    const struct issuer_policy *policy =
        configuration_policy(&exchange->authority.configuration, exchange->directory.issuer_name);
    int64_t longest = policy->max_signer_lifetime > 0 ? policy->max_signer_lifetime : policy->signer_lifetime;
    int64_t not_before = exchange->now;
    char text[TIMESTAMP_TEXT_SIZE];

    if (!read_time(exchange, "notBefore", &not_before, error) ||
        !read_time(exchange, "notAfter", &order->not_after, error))
        return false;
    if (llabs(not_before - exchange->now) > CLOCK_TOLERANCE)
        return refuse(
            exchange, PROBLEM_MALFORMED, error,
            "a certificate starts when it is issued, not at %s (RFC 8555 section 7.4); leave out \"notBefore\"",
            timestamp_format(not_before, text));
    if (order->not_after == 0)
        return true;
    if (order->not_after <= exchange->now || order->not_after > exchange->now + longest + CLOCK_TOLERANCE)
        return refuse(exchange, PROBLEM_MALFORMED, error,
                      "\"notAfter\" must lie within the next %s (RFC 8555 section 7.4)",
                      duration_format(longest, text));
    if (order->not_after > exchange->now + longest)
        order->not_after = exchange->now + longest;
    if (order->expires_at > order->not_after)
        order->expires_at = order->not_after;
    return true;
}

static bool add_order(struct exchange *exchange, void *order, struct error *error)
{
    struct store *store = exchange->authority.store;

    return acme_orders_trim(store, exchange->account.id, ACME_MOST_OPEN_ORDERS - 1, error) &&
           (exchange->account.is_known || acme_orders_trim_anonymous(store, ACME_MOST_ANONYMOUS_ORDERS - 1, error)) &&
           acme_orders_save(store, order, error);
}

bool acme_new_order(struct exchange *exchange, struct error *error)
{
    struct acme_order order = {.created_at = exchange->now, .expires_at = exchange->now + ACME_ORDER_LIFETIME};

    memcpy(order.account_id, exchange->account.id, sizeof order.account_id);
    if (!take_identifier(exchange, &order, error) || !take_dates(exchange, &order, error) ||
        !acme_id_generate(order.id, error) || !exchange_transact(exchange, add_order, &order, error)) {
        acme_order_free(&order);
        return false;
    }
    exchange->order = order;
    exchange->answer.status = MHD_HTTP_CREATED;
    return acme_order(exchange, error);
}

bool acme_order_list(struct exchange *exchange, struct error *error)
{
    struct buffer *json = &exchange->answer.body;
    struct strings ids = {0};
    bool ok = acme_orders_list(exchange->authority.store, exchange->account.id, exchange->now, ACME_MOST_OPEN_ORDERS,
                               &ids, error);

    json_begin_object(json, NULL);
    json_begin_array(json, "orders");
    for (size_t i = 0; i < ids.count; i++)
        exchange_write_url(exchange, NULL, "order", ids.items[i]);
    json_end_array(json);
    json_end_object(json);
    strings_free(&ids);
    return ok;
}

bool acme_certificate(struct exchange *exchange, struct error *error)
{
    struct store *store = exchange->authority.store;
    struct record record = {0};
    bool is_own = false;
    bool ok = records_find(store, exchange->id, &record, error)
                  ? acme_certificates_belong(store, record.id, exchange->account.id, &is_own, error)
                  : error->reason == REASON_NOT_FOUND;

    ok = ok && (is_own || refuse(exchange, PROBLEM_NOT_FOUND, error, "this account has no such certificate")) &&
         record_write_chain(store, &record, &exchange->answer.body, error);
    exchange->answer.content_type = ACME_CHAIN_TYPE;
    record_free(&record);
    return ok;
}
