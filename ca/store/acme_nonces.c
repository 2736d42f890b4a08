#include "ca/store/acme_nonces.h"

#include "ca/store/query.h"

bool acme_nonces_start(struct store *store, struct bytes mac_key, struct error *error)
{
    return store_execute(store, "INSERT INTO acme_nonce_key VALUES (1, 0, $1) ON CONFLICT DO NOTHING",
                         VALUES(blob_value(mac_key)), error);
}

bool acme_nonces_read_key(struct store *store, struct buffer *mac_key, int64_t *horizon, struct error *error)
{
    struct rows rows = rows_select(store, "SELECT horizon, mac_key FROM acme_nonce_key", NO_VALUES, error);

    if (rows_next(&rows)) {
        *horizon = rows_integer(&rows, 0);
        rows_append(&rows, 1, mac_key);
    }
    return rows_end(&rows) && (mac_key->size > 0 || fail(error, REASON_STORE_ERROR, "the store has no key for nonces"));
}

bool acme_nonces_spend(struct store *store, int64_t issued_at, const char *nonce, bool *was_fresh, struct error *error)
{
    return store_has_row(store,
                         "INSERT INTO acme_spent_nonces SELECT $1, $2 FROM acme_nonce_key WHERE horizon < $1"
                         " ON CONFLICT DO NOTHING RETURNING 1",
                         VALUES(integer_value(issued_at), text_value(nonce)), was_fresh, error);
}

bool acme_nonces_sweep(struct store *store, int64_t until, int64_t most, struct error *error)
{
    int64_t crowded;
    int64_t expired;

    if (!store_select_integer(store,
                              "SELECT issued_at FROM acme_spent_nonces ORDER BY issued_at DESC LIMIT 1 OFFSET $1",
                              VALUES(integer_value(most)), &crowded, error) ||
        !store_select_integer(store, "SELECT MAX(issued_at) FROM acme_spent_nonces WHERE issued_at <= $1",
                              VALUES(integer_value(until)), &expired, error))
        return false;

    struct value horizon = integer_value(crowded > expired ? crowded : expired);
    return store_execute(store, "UPDATE acme_nonce_key SET horizon = $1 WHERE horizon < $1", VALUES(horizon), error) &&
           store_execute(store, "DELETE FROM acme_spent_nonces WHERE issued_at <= $1", VALUES(horizon), error);
}
