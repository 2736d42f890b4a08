#include "ca/store/revocations.h"

#include <stdio.h>
#include <stdlib.h>

#include "ca/store/crls.h"
#include "ca/store/record_rows.h"
#include "tnlist/base/array.h"

#define SELECT_UNEXPIRED(condition) "SELECT id FROM certificates WHERE " condition " AND not_after >= $2 ORDER BY id"

bool revocations_store(struct store *store, const struct record *record, struct error *error)
{
    return store_execute(store, "UPDATE certificates SET revoked_at = $2, revocation_reason = $3 WHERE id = $1",
                         VALUES(integer_value(record->id), integer_value(record->revoked_at),
                                integer_value(record->revocation_reason)),
                         error) &&
           crls_mark_outdated(store, record->issuer_id, error);
}

bool revocations_claim_serial(struct store *store, const struct issuer_row *issuer, const char *serial,
                              struct record *record, struct error *error)
{
    struct record placeholder = {.kind = KIND_SIGNER, .issuer_id = issuer->id, .parent_id = issuer->certificate_id};

    if (records_find(store, serial, record, error))
        return record->issuer_id == issuer->id ||
               fail(error, REASON_REQUEST_INVALID,
                    "issuer \"%s\" has the serial %s too, and one store keeps each serial once; keep the two issuers "
                    "in CAs of their own",
                    record->issuer_name, serial);
    snprintf(placeholder.serial, sizeof placeholder.serial, "%s", serial);
    return error->reason == REASON_NOT_FOUND && records_reserve(store, &placeholder, error) &&
           records_get(store, placeholder.id, record, error);
}

bool revocations_bar_key(struct store *store, const char *key_id, int64_t time, bool *is_new, struct error *error)
{
    return store_has_row(
        store, "INSERT INTO compromised_keys (key_id, reported_at) VALUES ($1, $2) ON CONFLICT DO NOTHING RETURNING 1",
        VALUES(text_value(key_id), integer_value(time)), is_new, error);
}

bool record_ids_add(struct record_ids *ids, int64_t id, struct error *error)
{
    int64_t *items = array_grow(ids->items, ids->count, sizeof *items);

    if (items == NULL)
        return fail_memory(error);
    ids->items = items;
    items[ids->count++] = id;
    return true;
}

static int compare_ids(const void *left, const void *right)
{
    int64_t one = *(const int64_t *)left;
    int64_t other = *(const int64_t *)right;

    return (one > other) - (one < other);
}

void record_ids_sort_unique(struct record_ids *ids)
{
    size_t kept = 1;

    if (ids->count == 0)
        return;
    qsort(ids->items, ids->count, sizeof *ids->items, compare_ids);
    for (size_t i = 1; i < ids->count; i++)
        if (ids->items[i] != ids->items[kept - 1])
            ids->items[kept++] = ids->items[i];
    ids->count = kept;
}

static bool select_ids(struct store *store, const char *sql, const struct value *values, struct record_ids *ids,
                       struct error *error)
{
    struct rows rows = rows_select(store, sql, values, error);

    while (rows_next(&rows))
        rows_require(&rows, record_ids_add(ids, rows_integer(&rows, 0), error));
    return rows_end(&rows);
}

bool revocations_find_by_key(struct store *store, const char *key_id, int64_t now, struct record_ids *ids,
                             struct error *error)
{
    return select_ids(store, SELECT_UNEXPIRED("key_id = $1"), VALUES(text_value(key_id), integer_value(now)), ids,
                      error);
}

bool revocations_find_by_holder(struct store *store, const char *holder, int64_t now, struct record_ids *ids,
                                struct error *error)
{
    return select_ids(store, SELECT_UNEXPIRED("holder = $1 AND imported = 0"),
                      VALUES(text_value(holder), integer_value(now)), ids, error);
}

bool revocations_find_by_parent(struct store *store, int64_t parent_id, int64_t now, struct record_ids *ids,
                                struct error *error)
{
    return select_ids(store, SELECT_UNEXPIRED("parent_id = $1"), VALUES(integer_value(parent_id), integer_value(now)),
                      ids, error);
}

bool revocations_find_imported(struct store *store, const char *key_id, const char *serial, struct record_ids *ids,
                               struct error *error)
{
    return select_ids(store,
                      "SELECT id FROM certificates WHERE key_id = $1 AND serial = $2 AND imported = 1 ORDER BY id",
                      VALUES(text_value(key_id), text_value(serial)), ids, error);
}

bool revocations_each_below(struct store *store, int64_t id, int64_t now, record_visitor *visit, void *context,
                            struct error *error)
{
    return records_select_each(store,
                               "WITH RECURSIVE below (id) AS (SELECT id FROM certificates WHERE parent_id = $1 UNION"
                               " SELECT child.id FROM certificates child JOIN below ON child.parent_id = below.id)"
                               " " SELECT_RECORDS "WHERE c.id IN (SELECT id FROM below)"
                               " AND c.revoked_at IS NULL AND c.not_after >= $2 ORDER BY c.id",
                               VALUES(integer_value(id), integer_value(now)), visit, context, error);
}

bool revocations_find_on_path(struct store *store, int64_t id, struct record *record, struct error *error)
{
    return records_select_one(store,
                              "WITH RECURSIVE above (id) AS (SELECT id FROM certificates WHERE id = $1 UNION"
                              " SELECT child.parent_id FROM certificates child JOIN above ON child.id = above.id)"
                              " " SELECT_RECORDS "WHERE c.id IN (SELECT id FROM above)"
                              " AND c.revoked_at > 0 ORDER BY c.revoked_at, c.id LIMIT 1",
                              VALUES(integer_value(id)), record, error);
}
