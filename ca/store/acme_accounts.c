#include "ca/store/acme_accounts.h"

#include "ca/store/query.h"

static void read_customer(struct rows *rows, int column, struct acme_customer *customer)
{
    rows_text(rows, column, customer->holder, sizeof customer->holder);
    rows_text(rows, column + 1, customer->organization, sizeof customer->organization);
    rows_text(rows, column + 2, customer->country, sizeof customer->country);
}

bool acme_accounts_find(struct store *store, const char *issuer_name, const char *name, struct acme_account *account,
                        struct error *error)
{
    struct acme_account found = {0}; /* `name` may point into the account */
    struct rows rows = rows_select(store,
                                   "SELECT id, issuer_name, status, known, created_at, holder, organization, country,"
                                   " public_key, contact, external_binding FROM acme_accounts"
                                   " WHERE issuer_name = $1 AND (id = $2 OR thumbprint = $2)",
                                   VALUES(text_value(issuer_name), text_value(name)), error);

    if (rows_next(&rows)) {
        rows_text(&rows, 0, found.id, sizeof found.id);
        rows_text(&rows, 1, found.issuer_name, sizeof found.issuer_name);
        found.is_deactivated = !bytes_is(rows_bytes(&rows, 2), "valid");
        found.is_known = rows_integer(&rows, 3) != 0;
        found.created_at = rows_integer(&rows, 4);
        read_customer(&rows, 5, &found.customer);
        rows_require(&rows, jwk_from_der(rows_bytes(&rows, 8), &found.jwk, error));
        rows_append(&rows, 9, &found.contact);
        rows_append(&rows, 10, &found.external_binding);
    }

    bool ok = rows_end(&rows);
    acme_account_free(account);
    *account = found;
    return ok;
}

bool acme_accounts_save(struct store *store, const struct acme_account *account, struct error *error)
{
    const struct acme_customer *customer = &account->customer;

    return store_execute(
        store,
        "INSERT INTO acme_accounts VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12) ON CONFLICT (id)"
        " DO UPDATE SET status = $3, known = $4, holder = $6, organization = $7, country = $8, thumbprint = $9,"
        " public_key = $10, contact = $11",
        VALUES(text_value(account->id), text_value(account->issuer_name),
               text_value(account->is_deactivated ? "deactivated" : "valid"), integer_value(account->is_known),
               integer_value(account->created_at), text_value(customer->holder), text_value(customer->organization),
               text_value(customer->country), text_value(account->jwk.thumbprint), blob_value(account->jwk.key.der),
               text_value(buffer_text(&account->contact)), text_value(buffer_text(&account->external_binding))),
        error);
}

bool acme_accounts_list(struct store *store, const char *issuer_name, struct strings *known, int64_t *anonymous,
                        struct error *error)
{
    return store_select_texts(
               store, "SELECT id FROM acme_accounts WHERE issuer_name = $1 AND known = 1 ORDER BY created_at, id",
               VALUES(text_value(issuer_name)), known, error) &&
           store_select_integer(store, "SELECT COUNT(*) FROM acme_accounts WHERE issuer_name = $1 AND known = 0",
                                VALUES(text_value(issuer_name)), anonymous, error);
}

bool acme_accounts_have_key(struct store *store, const char *thumbprint, bool *have, struct error *error)
{
    return store_has_row(store, "SELECT 1 FROM acme_accounts WHERE thumbprint = $1", VALUES(text_value(thumbprint)),
                         have, error);
}

bool acme_accounts_have_holder(struct store *store, const char *issuer_name, const char *holder, bool *have,
                               struct error *error)
{
    return store_has_row(store,
                         "SELECT 1 FROM acme_accounts WHERE issuer_name = $1 AND holder = $2"
                         " UNION SELECT 1 FROM acme_invitations WHERE issuer_name = $1 AND holder = $2",
                         VALUES(text_value(issuer_name), text_value(holder)), have, error);
}

bool acme_accounts_sweep(struct store *store, int64_t since, int64_t most, struct error *error)
{
    return store_execute(store, "DELETE FROM acme_accounts WHERE known = 0 AND created_at < $1",
                         VALUES(integer_value(since)), error) &&
           store_execute(store,
                         "DELETE FROM acme_accounts WHERE id IN"
                         " (SELECT id FROM acme_accounts WHERE known = 0 ORDER BY created_at DESC LIMIT $1 OFFSET $1)",
                         VALUES(integer_value(most)), error);
}

void acme_account_free(struct acme_account *account)
{
    jwk_free(&account->jwk);
    buffer_free(&account->contact);
    buffer_free(&account->external_binding);
    *account = (struct acme_account){0};
}

bool acme_invitations_add(struct store *store, const char *issuer_name, const struct acme_invitation *invitation,
                          struct error *error)
{
    const struct acme_customer *customer = &invitation->customer;

    return store_execute(store, "INSERT INTO acme_invitations VALUES ($1, $2, $3, $4, $5, $6, $7)",
                         VALUES(text_value(invitation->id), text_value(issuer_name),
                                integer_value(invitation->expires_at), text_value(customer->holder),
                                text_value(customer->organization), text_value(customer->country),
                                blob_value(buffer_bytes(&invitation->mac_key))),
                         error);
}

bool acme_invitations_take(struct store *store, const char *issuer_name, const char *id,
                           struct acme_invitation *invitation, struct error *error)
{
    struct rows rows = rows_select(store,
                                   "DELETE FROM acme_invitations WHERE issuer_name = $1 AND id = $2"
                                   " RETURNING id, expires_at, holder, organization, country, mac_key",
                                   VALUES(text_value(issuer_name), text_value(id)), error);

    if (rows_next(&rows)) {
        rows_text(&rows, 0, invitation->id, sizeof invitation->id);
        invitation->expires_at = rows_integer(&rows, 1);
        read_customer(&rows, 2, &invitation->customer);
        rows_append(&rows, 5, &invitation->mac_key);
    }
    return rows_end(&rows);
}

bool acme_invitations_sweep(struct store *store, int64_t now, struct error *error)
{
    return store_execute(store, "DELETE FROM acme_invitations WHERE expires_at <= $1", VALUES(integer_value(now)),
                         error);
}
