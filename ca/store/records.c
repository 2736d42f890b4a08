#include "ca/store/records.h"

#include <inttypes.h>

#include "ca/store/record_rows.h"

const char *const certificate_kind_names[KIND_COUNT + 1] = {
    [KIND_ROOT] = "root", [KIND_CA] = "ca", [KIND_SIGNER] = "signer", [KIND_AUDIT] = "audit", [KIND_OCSP] = "ocsp",
};

const char *const record_status_names[STATUS_COUNT + 1] = {
    [STATUS_VALID] = "valid",
    [STATUS_REVOKED] = "revoked",
    [STATUS_EXPIRED] = "expired",
    [STATUS_PENDING] = "pending",
};

enum record_status record_status(const struct record *record, int64_t now)
{
    if (record->revoked_at != 0)
        return STATUS_REVOKED;
    if (record->der.size == 0)
        return STATUS_PENDING;
    return now > record->not_after ? STATUS_EXPIRED : STATUS_VALID;
}

void record_free(struct record *record)
{
    buffer_free(&record->der);
    *record = (struct record){0};
}

bool record_key_id(const struct public_key *key, char out[SHA256_TEXT_SIZE], struct error *error)
{
    return crypto_sha256_text(key->bits, out, error);
}

bool record_terms_id(enum certificate_kind kind, const struct constraints *constraints, char out[SHA256_TEXT_SIZE],
                     struct error *error)
{
    struct buffer terms = {0};

    buffer_append_text(&terms, certificate_kind_names[kind]);
    if (!constraints_are_empty(constraints))
        constraints_encode(constraints, &terms);

    bool ok = buffer_check(&terms, error) && crypto_sha256_text(buffer_bytes(&terms), out, error);
    buffer_free(&terms);
    return ok;
}

static enum certificate_kind read_kind(struct rows *rows, int column)
{
    struct bytes name = rows_bytes(rows, column);

    for (enum certificate_kind kind = 0; kind < KIND_COUNT; kind++)
        if (bytes_is(name, certificate_kind_names[kind]))
            return kind;
    rows_require(rows, fail(rows->error, REASON_STORE_ERROR, "the store has a certificate of the unknown kind \"%.*s\"",
                            BYTES_FORMAT(name)));
    return KIND_SIGNER;
}

/* In the order of SELECT_RECORDS. */
static void read_record(struct rows *rows, struct record *record)
{
    int column = 0;

    buffer_truncate(&record->der, 0);
    record->id = rows_integer(rows, column++);
    rows_text(rows, column++, record->serial, sizeof record->serial);
    record->kind = read_kind(rows, column++);
    record->imported = rows_integer(rows, column++) != 0;
    record->issuer_id = rows_integer(rows, column++);
    rows_text(rows, column++, record->issuer_name, sizeof record->issuer_name);
    record->issuer_generation = rows_integer(rows, column++);
    record->parent_id = rows_integer(rows, column++);
    rows_text(rows, column++, record->holder, sizeof record->holder);
    record->issued_at = rows_integer(rows, column++);
    rows_append(rows, column++, &record->der);
    record->not_before = rows_integer(rows, column++);
    record->not_after = rows_integer(rows, column++);
    rows_text(rows, column++, record->key_id, sizeof record->key_id);
    rows_text(rows, column++, record->terms_id, sizeof record->terms_id);
    record->list_id = rows_integer(rows, column++);
    rows_text(rows, column++, record->list_url, sizeof record->list_url);
    rows_text(rows, column++, record->x5u, sizeof record->x5u);
    rows_text(rows, column++, record->vouch, sizeof record->vouch);
    rows_text(rows, column++, record->order_key, sizeof record->order_key);
    record->renews_id = rows_integer(rows, column++);
    record->revoked_at = rows_integer(rows, column++);
    record->revocation_reason = rows_integer(rows, column);
}

bool records_select_one(struct store *store, const char *sql, const struct value *values, struct record *record,
                        struct error *error)
{
    struct rows rows = rows_select(store, sql, values, error);

    if (rows_next(&rows))
        read_record(&rows, record);
    else
        record_free(record);
    return rows_end(&rows);
}

bool records_select_each(struct store *store, const char *sql, const struct value *values, record_visitor *visit,
                         void *context, struct error *error)
{
    struct rows rows = rows_select(store, sql, values, error);
    struct record record = {0};

    while (rows_next(&rows)) {
        read_record(&rows, &record);
        rows_require(&rows, !rows.failed && visit(context, &record, error));
    }
    record_free(&record);
    return rows_end(&rows);
}

bool records_reserve(struct store *store, struct record *record, struct error *error)
{
    return store_select_integer(
        store,
        "INSERT INTO certificates (id, serial, kind, imported, issuer_id, parent_id, holder, issued_at)"
        " VALUES (" NEXT_ID("certificates") ", $1, $2, $3, $4, $5, $6, $7) RETURNING id",
        VALUES(text_value(record->serial), text_value(certificate_kind_names[record->kind]),
               integer_value(record->imported), optional_value(record->issuer_id), optional_value(record->parent_id),
               text_value(record->holder), integer_value(record->issued_at)),
        &record->id, error);
}

bool records_complete(struct store *store, const struct record *record, struct error *error)
{
    int64_t id;

    return store_select_integer(
               store,
               "UPDATE certificates SET der = $2, not_before = $3, not_after = $4, key_id = $5, terms_id = $6,"
               " list_id = $7, x5u = $8, vouch = $9, order_key = $10, renews_id = $11"
               " WHERE id = $1 AND der IS NULL RETURNING id",
               VALUES(integer_value(record->id), blob_value(buffer_bytes(&record->der)),
                      integer_value(record->not_before), integer_value(record->not_after), text_value(record->key_id),
                      text_value(record->terms_id), optional_value(record->list_id), text_value(record->x5u),
                      text_value(record->vouch), text_value(record->order_key), optional_value(record->renews_id)),
               &id, error) &&
           (id != 0 || fail(error, REASON_STORE_ERROR, "the reservation of serial %s is gone", record->serial));
}

bool records_release(struct store *store, const struct record *record, struct error *error)
{
    return store_execute(store, "DELETE FROM certificates WHERE id = $1 AND der IS NULL",
                         VALUES(integer_value(record->id)), error);
}

bool records_get(struct store *store, int64_t id, struct record *record, struct error *error)
{
    return records_select_one(store, SELECT_RECORDS "WHERE c.id = $1", VALUES(integer_value(id)), record, error) &&
           (record->id != 0 || fail(error, REASON_NOT_FOUND, "the store lacks its certificate number %" PRId64, id));
}

bool records_find(struct store *store, const char *serial, struct record *record, struct error *error)
{
    return records_select_one(store, SELECT_RECORDS "WHERE c.serial = $1 AND c.imported = 0",
                              VALUES(text_value(serial)), record, error) &&
           (record->id != 0 || fail(error, REASON_NOT_FOUND,
                                    "this CA issued no certificate with serial %s; `stirca list` shows them", serial));
}

bool records_path(struct store *store, int64_t id, struct chain *path, int64_t ids[LIMIT_PATH_LENGTH],
                  struct error *error)
{
    struct record record = {0};
    bool ok = true;

    for (; ok && id != 0; id = record.parent_id) {
        if (path->count == LIMIT_PATH_LENGTH) {
            ok =
                fail(error, REASON_STORE_ERROR, "the store has a path of more than %d certificates", LIMIT_PATH_LENGTH);
            break;
        }
        ids[path->count] = id;
        ok = records_get(store, id, &record, error) &&
             (chain_add(path, buffer_bytes(&record.der), error) ||
              fail_as(error, REASON_STORE_ERROR, "the store's certificate %s", record.serial));
    }
    record_free(&record);
    return ok;
}

bool records_each(struct store *store, const struct record_filter *filter, record_visitor *visit, void *context,
                  struct error *error)
{
    return records_select_each(store,
                               SELECT_RECORDS
                               "WHERE c.imported = 0 AND ($1 IS NULL OR i.name = $1) AND ($2 IS NULL OR c.holder = $2)"
                               " AND ($3 IS NULL OR c.list_id IN"
                               "  (SELECT list_id FROM list_spcs WHERE spc = $3 AND removed_in IS NULL))"
                               " AND ($4 IS NULL OR c.not_after <= $4) ORDER BY c.id",
                               VALUES(text_value(filter->issuer_name), text_value(filter->holder),
                                      text_value(filter->spc), optional_value(filter->expires_by)),
                               visit, context, error);
}

bool records_published(struct store *store, struct strings *serials, struct error *error)
{
    return store_select_texts(store, "SELECT serial FROM certificates WHERE imported = 0 AND x5u <> '' ORDER BY id",
                              NO_VALUES, serials, error);
}

bool records_each_ca(struct store *store, record_visitor *visit, void *context, struct error *error)
{
    return records_select_each(
        store, SELECT_RECORDS "WHERE c.imported = 0 AND c.kind IN ('root', 'ca') AND c.der IS NOT NULL ORDER BY c.id",
        NO_VALUES, visit, context, error);
}

bool records_each_with_other_terms(struct store *store, const struct record *record, int64_t now, record_visitor *visit,
                                   void *context, struct error *error)
{
    return records_select_each(
        store,
        SELECT_RECORDS "WHERE c.revoked_at IS NULL AND c.not_after >= $3 AND c.id IN"
                       " (SELECT id FROM certificates WHERE key_id = $1 AND terms_id < $2 UNION ALL"
                       "  SELECT id FROM certificates WHERE key_id = $1 AND terms_id > $2)",
        VALUES(text_value(record->key_id), text_value(record->terms_id), integer_value(now)), visit, context, error);
}

bool records_key_is_compromised(struct store *store, const char *key_id, bool *compromised, struct error *error)
{
    return store_has_row(store, "SELECT 1 FROM compromised_keys WHERE key_id = $1", VALUES(text_value(key_id)),
                         compromised, error);
}
