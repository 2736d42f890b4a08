#include "ca/store/acme_directories.h"

#include <stdio.h>

#include "ca/store/query.h"

bool acme_directories_read(struct store *store, const char *issuer_name, struct acme_directory *directory,
                           struct error *error)
{
    struct rows rows = rows_select(store,
                                   "SELECT (SELECT COUNT(*) FROM acme_anchors WHERE issuer_name = $1),"
                                   " requires_binding, ends_with_token, token_authority"
                                   " FROM acme_directories WHERE issuer_name = $1",
                                   VALUES(text_value(issuer_name)), error);

    *directory = (struct acme_directory){0};
    snprintf(directory->issuer_name, sizeof directory->issuer_name, "%s", issuer_name);
    if (rows_next(&rows)) {
        directory->is_open = rows_integer(&rows, 0) > 0;
        directory->requires_binding = rows_integer(&rows, 1) != 0;
        directory->ends_with_token = rows_integer(&rows, 2) != 0;
        rows_text(&rows, 3, directory->token_authority, sizeof directory->token_authority);
    }
    return rows_end(&rows);
}

bool acme_directories_save(struct store *store, const struct acme_directory *directory, struct error *error)
{
    return store_execute(store,
                         "INSERT INTO acme_directories VALUES ($1, $2, $3, $4, 0, 0) ON CONFLICT (issuer_name)"
                         " DO UPDATE SET requires_binding = $2, ends_with_token = $3, token_authority = $4",
                         VALUES(text_value(directory->issuer_name), integer_value(directory->requires_binding),
                                integer_value(directory->ends_with_token), text_value(directory->token_authority)),
                         error);
}

bool acme_directories_exist(struct store *store, bool *exist, struct error *error)
{
    return store_has_row(store, "SELECT 1 FROM acme_directories LIMIT 1", NO_VALUES, exist, error);
}

bool acme_directories_count_refusal(struct store *store, const char *issuer_name, int64_t day, int64_t most,
                                    bool *counted, struct error *error)
{
    return store_has_row(store,
                         "UPDATE acme_directories SET refusal_day = $2,"
                         " refusal_count = CASE WHEN refusal_day = $2 THEN refusal_count + 1 ELSE 1 END"
                         " WHERE issuer_name = $1 AND (refusal_day <> $2 OR refusal_count < $3) RETURNING 1",
                         VALUES(text_value(issuer_name), integer_value(day), integer_value(most)), counted, error);
}

bool acme_anchors_add(struct store *store, const char *issuer_name, const char *sha256, struct bytes der,
                      struct error *error)
{
    return store_execute(store, "INSERT INTO acme_anchors VALUES ($1, $2, $3) ON CONFLICT DO NOTHING",
                         VALUES(text_value(issuer_name), text_value(sha256), blob_value(der)), error);
}

bool acme_anchors_remove(struct store *store, const char *issuer_name, const char *sha256, struct error *error)
{
    return store_execute(store, "DELETE FROM acme_anchors WHERE issuer_name = $1 AND sha256 = $2",
                         VALUES(text_value(issuer_name), text_value(sha256)), error);
}

bool acme_anchors_hold(struct store *store, const char *issuer_name, const char *sha256, bool *held,
                       struct error *error)
{
    return store_has_row(store, "SELECT 1 FROM acme_anchors WHERE issuer_name = $1 AND sha256 = $2",
                         VALUES(text_value(issuer_name), text_value(sha256)), held, error);
}

bool acme_anchors_read(struct store *store, const char *issuer_name, struct chain *anchors, struct error *error)
{
    struct rows rows = rows_select(store, "SELECT der FROM acme_anchors WHERE issuer_name = $1 ORDER BY sha256",
                                   VALUES(text_value(issuer_name)), error);

    while (rows_next(&rows))
        rows_require(&rows, chain_add(anchors, rows_bytes(&rows, 0), error));
    return rows_end(&rows);
}

bool acme_key_has_other_role(struct store *store, const char *key_id, bool *has_role, struct error *error)
{
    return store_has_row(
        store, "SELECT 1 FROM certificates WHERE key_id = $1 AND (kind <> 'signer' OR list_id IS NOT NULL) LIMIT 1",
        VALUES(text_value(key_id)), has_role, error);
}

bool acme_terms_read(struct store *store, const char *issuer_name, const char *holder, struct acme_terms_row *row,
                     struct error *error)
{
    struct rows rows = rows_select(store,
                                   "SELECT revision, enhanced, claim_constraints, brands FROM acme_terms"
                                   " WHERE issuer_name = $1 AND holder = COALESCE($2, '')",
                                   VALUES(text_value(issuer_name), text_value(holder)), error);

    acme_terms_row_free(row);
    if (rows_next(&rows)) {
        row->revision = rows_integer(&rows, 0);
        row->enhanced = rows_integer(&rows, 1) != 0;
        rows_append(&rows, 2, &row->constraints);
        rows_append(&rows, 3, &row->brands);
    }
    return rows_end(&rows);
}

bool acme_terms_save(struct store *store, const char *issuer_name, const char *holder, const struct acme_terms_row *row,
                     struct error *error)
{
    return store_execute(
        store,
        "INSERT INTO acme_terms VALUES ($1, COALESCE($2, ''), $3, $4, $5, $6) ON CONFLICT (issuer_name, holder)"
        " DO UPDATE SET revision = $3, enhanced = $4, claim_constraints = $5, brands = $6",
        VALUES(text_value(issuer_name), text_value(holder), integer_value(row->revision), integer_value(row->enhanced),
               blob_value(buffer_bytes(&row->constraints)), blob_value(buffer_bytes(&row->brands))),
        error);
}

void acme_terms_row_free(struct acme_terms_row *row)
{
    buffer_free(&row->constraints);
    buffer_free(&row->brands);
    *row = (struct acme_terms_row){0};
}

bool acme_terms_holders(struct store *store, const char *issuer_name, struct strings *holders, struct error *error)
{
    return store_select_texts(store, "SELECT holder FROM acme_terms WHERE issuer_name = $1 ORDER BY holder",
                              VALUES(text_value(issuer_name)), holders, error);
}

bool acme_terms_bind_a_holder(struct store *store, const char *issuer_name, bool *binds, struct error *error)
{
    return store_has_row(
        store,
        "SELECT 1 FROM acme_terms WHERE issuer_name = $1 AND holder <> '' AND length(claim_constraints) > 0 LIMIT 1",
        VALUES(text_value(issuer_name)), binds, error);
}

bool acme_key_has_other_holder(struct store *store, const char *key_id, const char *holder, bool *has_holder,
                               struct error *error)
{
    return store_has_row(store, "SELECT 1 FROM certificates WHERE key_id = $1 AND COALESCE(holder, '') <> $2 LIMIT 1",
                         VALUES(text_value(key_id), text_value(holder)), has_holder, error);
}
