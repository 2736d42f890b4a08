#include "ca/store/acme_orders.h"

#include "ca/store/range_batch.h"
#include "ca/store/record_rows.h"

const char *const acme_status_names[ACME_STATUS_COUNT] = {
    [ACME_PENDING] = "pending", [ACME_READY] = "ready",     [ACME_PROCESSING] = "processing",
    [ACME_VALID] = "valid",     [ACME_INVALID] = "invalid", [ACME_DEACTIVATED] = "deactivated",
    [ACME_EXPIRED] = "expired",
};

static enum acme_status read_status(struct rows *rows, int column)
{
    struct bytes name = rows_bytes(rows, column);

    for (enum acme_status status = 0; status < ACME_STATUS_COUNT; status++)
        if (bytes_is(name, acme_status_names[status]))
            return status;
    return ACME_INVALID;
}

static void read_order(struct rows *rows, struct acme_order *order)
{
    rows_text(rows, 0, order->id, sizeof order->id);
    rows_text(rows, 1, order->account_id, sizeof order->account_id);
    order->status = read_status(rows, 2);
    order->authorization = read_status(rows, 3);
    order->created_at = rows_integer(rows, 4);
    order->expires_at = rows_integer(rows, 5);
    order->not_after = rows_integer(rows, 6);
    order->validated_at = rows_integer(rows, 7);
    rows_text(rows, 8, order->token_sha256, sizeof order->token_sha256);
    order->token_expires_at = rows_integer(rows, 9);
    rows_text(rows, 10, order->anchor_sha256, sizeof order->anchor_sha256);
    order->for_ca = rows_integer(rows, 11) != 0;
    rows_text(rows, 12, order->serial, sizeof order->serial);
    rows_text(rows, 13, order->scope_id, sizeof order->scope_id);
    rows_append(rows, 14, &order->problem);
    rows_append(rows, 15, &order->identifier);
}

bool acme_orders_find(struct store *store, const char *account_id, const char *id, struct acme_order *order,
                      struct error *error)
{
    struct rows rows =
        rows_select(store,
                    "SELECT id, account_id, status, authorization_status, created_at, expires_at, not_after,"
                    " validated_at, token_sha256, token_expires_at, anchor_sha256, for_ca, serial, scope_id, problem,"
                    " identifier FROM acme_orders WHERE id = $1 AND account_id = $2",
                    VALUES(text_value(id), text_value(account_id)), error);

    acme_order_free(order);
    if (rows_next(&rows))
        read_order(&rows, order);
    return rows_end(&rows);
}

bool acme_orders_save(struct store *store, const struct acme_order *order, struct error *error)
{
    return store_execute(
        store,
        "INSERT INTO acme_orders VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16)"
        " ON CONFLICT (id) DO UPDATE SET status = $3, authorization_status = $4, expires_at = $6, validated_at = $8,"
        " token_sha256 = $9, token_expires_at = $10, anchor_sha256 = $11, for_ca = $12, serial = $13, problem = $15",
        VALUES(text_value(order->id), text_value(order->account_id), text_value(acme_status_names[order->status]),
               text_value(acme_status_names[order->authorization]), integer_value(order->created_at),
               integer_value(order->expires_at), optional_value(order->not_after), optional_value(order->validated_at),
               text_value(order->token_sha256), optional_value(order->token_expires_at),
               text_value(order->anchor_sha256), integer_value(order->for_ca), text_value(order->serial),
               text_value(order->scope_id), text_value(buffer_text(&order->problem)),
               text_value(buffer_text(&order->identifier))),
        error);
}

bool acme_orders_list(struct store *store, const char *account_id, int64_t now, int64_t most, struct strings *ids,
                      struct error *error)
{
    return store_select_texts(store,
                              "SELECT id FROM acme_orders WHERE account_id = $1 AND status <> 'invalid'"
                              " AND expires_at > $2 ORDER BY created_at DESC LIMIT $3",
                              VALUES(text_value(account_id), integer_value(now), integer_value(most)), ids, error);
}

bool acme_orders_authorize(struct store *store, const struct acme_account *account, const char *scope_id, bool for_ca,
                           int64_t now, bool *authorize, struct error *error)
{
    return store_has_row(store,
                         "SELECT 1 FROM acme_orders o JOIN acme_anchors a ON a.sha256 = o.anchor_sha256"
                         " WHERE o.account_id = $1 AND a.issuer_name = $2 AND o.scope_id = $3 AND o.for_ca >= $4"
                         " AND o.authorization_status = 'valid' AND o.expires_at > $5 LIMIT 1",
                         VALUES(text_value(account->id), text_value(account->issuer_name), text_value(scope_id),
                                integer_value(for_ca), integer_value(now)),
                         authorize, error);
}

bool acme_orders_trim(struct store *store, const char *account_id, int64_t most, struct error *error)
{
    return store_execute(store,
                         "DELETE FROM acme_orders WHERE id IN (SELECT id FROM acme_orders"
                         " WHERE account_id = $1 AND serial IS NULL ORDER BY created_at DESC LIMIT $2 OFFSET $2)",
                         VALUES(text_value(account_id), integer_value(most)), error);
}

bool acme_orders_trim_anonymous(struct store *store, int64_t most, struct error *error)
{
    return store_execute(store,
                         "DELETE FROM acme_orders WHERE id IN (SELECT id FROM acme_orders"
                         " WHERE account_id IN (SELECT id FROM acme_accounts WHERE known = 0)"
                         " ORDER BY created_at DESC LIMIT $1 OFFSET $1)",
                         VALUES(integer_value(most)), error);
}

bool acme_orders_release(struct store *store, struct error *error)
{
    return store_execute(
        store, "UPDATE acme_orders SET status = $1 WHERE status = $2",
        VALUES(text_value(acme_status_names[ACME_READY]), text_value(acme_status_names[ACME_PROCESSING])), error);
}

bool acme_orders_sweep(struct store *store, int64_t expired_by, struct error *error)
{
    return store_execute(store, "DELETE FROM acme_orders WHERE expires_at <= $1", VALUES(integer_value(expired_by)),
                         error);
}

void acme_order_free(struct acme_order *order)
{
    buffer_free(&order->problem);
    buffer_free(&order->identifier);
    *order = (struct acme_order){0};
}

bool acme_certificates_add(struct store *store, int64_t certificate_id, const char *account_id, struct error *error)
{
    return store_execute(store, "INSERT INTO acme_certificates VALUES ($1, $2)",
                         VALUES(integer_value(certificate_id), text_value(account_id)), error);
}

bool acme_certificates_belong(struct store *store, int64_t certificate_id, const char *account_id, bool *belong,
                              struct error *error)
{
    return store_has_row(store, "SELECT 1 FROM acme_certificates WHERE certificate_id = $1 AND account_id = $2",
                         VALUES(integer_value(certificate_id), text_value(account_id)), belong, error);
}

bool acme_certificates_of_customer(struct store *store, int64_t certificate_id, const char *holder, bool *is_customers,
                                   struct error *error)
{
    return store_has_row(store,
                         "SELECT 1 FROM acme_certificates c JOIN acme_accounts a ON a.id = c.account_id"
                         " WHERE c.certificate_id = $1 AND a.holder = $2",
                         VALUES(integer_value(certificate_id), text_value(holder)), is_customers, error);
}

#define SELECT_OTHER_RECORDS                                                                                           \
    SELECT_RECORDS "WHERE i.name = $1 AND c.kind = 'signer'"                                                           \
                   " AND (NOT EXISTS (SELECT 1 FROM acme_certificates WHERE certificate_id = c.id)"                    \
                   " OR EXISTS (SELECT 1 FROM acme_terms t WHERE t.issuer_name = $1 AND t.holder = c.holder"           \
                   " AND length(t.claim_constraints) > 0)) AND "

struct other_search {
    struct store *store;
    record_visitor *visit;
    void *context;
};

static bool visit_lists(void *context, const struct range_batch *batch, struct error *error)
{
    const struct other_search *search = context;

    return records_select_each(search->store, SELECT_OTHER_RECORDS "c.list_id " IN_BATCH, batch->values, search->visit,
                               search->context, error);
}

bool acme_certificates_each_other(struct store *store, const char *issuer_name, const struct tn_list *scope,
                                  record_visitor *visit, void *context, struct error *error)
{
    const struct value own[] = {text_value(issuer_name), integer_value(0), integer_value(0)};
    struct other_search search = {store, visit, context};
    bool ok = true;

    for (size_t i = 0; ok && i < scope->spcs.count; i++)
        ok = records_select_each(
            store, SELECT_OTHER_RECORDS "c.list_id IN (SELECT list_id FROM list_spcs WHERE spc = $2)",
            VALUES(text_value(issuer_name), text_value(scope->spcs.items[i])), visit, context, error);
    return ok && range_batch_each(store, &scope->numbers, own, visit_lists, &search, error);
}
