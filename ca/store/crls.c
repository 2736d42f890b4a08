#include "ca/store/crls.h"

#include "ca/store/query.h"

#define CRL_COLUMNS "number, this_update, next_update, outdated"

bool crls_read(struct store *store, int64_t issuer_id, struct crl_row *row, struct buffer *der, struct error *error)
{
    struct rows rows = rows_select(store,
                                   der != NULL ? "SELECT " CRL_COLUMNS ", der FROM crls WHERE issuer_id = $1"
                                               : "SELECT " CRL_COLUMNS " FROM crls WHERE issuer_id = $1",
                                   VALUES(integer_value(issuer_id)), error);

    *row = (struct crl_row){0};
    if (rows_next(&rows)) {
        *row = (struct crl_row){rows_integer(&rows, 0), rows_integer(&rows, 1), rows_integer(&rows, 2),
                                rows_integer(&rows, 3) != 0};
        if (der != NULL)
            rows_append(&rows, 4, der);
    }
    return rows_end(&rows);
}

bool crls_replace(struct store *store, int64_t issuer_id, const struct crl_row *row, struct bytes der,
                  struct error *error)
{
    return store_execute(store,
                         "INSERT INTO crls (issuer_id, " CRL_COLUMNS ", der) VALUES ($1, $2, $3, $4, $5, $6)"
                         " ON CONFLICT (issuer_id) DO UPDATE"
                         " SET number = $2, this_update = $3, next_update = $4, outdated = $5, der = $6",
                         VALUES(integer_value(issuer_id), integer_value(row->number), integer_value(row->this_update),
                                integer_value(row->next_update), integer_value(row->outdated), blob_value(der)),
                         error);
}

bool crls_mark_outdated(struct store *store, int64_t issuer_id, struct error *error)
{
    return store_execute(store, "UPDATE crls SET outdated = 1 WHERE issuer_id = $1 AND outdated = 0",
                         VALUES(integer_value(issuer_id)), error);
}

bool crls_has_revocations(struct store *store, int64_t issuer_id, bool *result, struct error *error)
{
    return store_has_row(store, "SELECT 1 FROM certificates WHERE issuer_id = $1 AND revoked_at IS NOT NULL LIMIT 1",
                         VALUES(integer_value(issuer_id)), result, error);
}

bool crls_each_revocation(struct store *store, int64_t issuer_id, int64_t since, revocation_visitor *visit,
                          void *context, struct error *error)
{
    struct rows rows = rows_select(store,
                                   "SELECT serial, revoked_at, revocation_reason FROM certificates"
                                   " WHERE issuer_id = $1 AND revoked_at IS NOT NULL"
                                   " AND (not_after >= $2 OR revoked_at >= $2 OR not_after IS NULL)"
                                   " ORDER BY serial",
                                   VALUES(integer_value(issuer_id), integer_value(since)), error);

    while (rows_next(&rows))
        rows_require(&rows,
                     visit(context, rows_bytes(&rows, 0), rows_integer(&rows, 1), rows_integer(&rows, 2), error));
    return rows_end(&rows);
}
