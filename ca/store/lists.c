#include "ca/store/lists.h"

#include <inttypes.h>

#include "ca/store/list_history.h"
#include "ca/store/range_batch.h"
#include "ca/store/range_table.h"
#include "tnlist/base/der.h"
#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"
#include "tnlist/codec.h"

enum {
    LONGEST_HEADER = 6 /* of the SEQUENCE around the entries */
};

static bool insert_range(const struct range_table *table, struct tn_range range, struct error *error)
{
    *table->growth += (int64_t)tn_range_encoded_size(range);
    return store_execute(
        table->store,
        "INSERT INTO list_ranges (list_id, last_number, added_in, first_number, span) VALUES ($1, $2, $3, $4, $5)",
        VALUES(table->owner, integer_value((int64_t)range.last), integer_value(table->version),
               integer_value((int64_t)range.first), integer_value(range_span(range))),
        error);
}

static bool retire_range(const struct range_table *table, struct tn_range range, struct error *error)
{
    *table->growth -= (int64_t)tn_range_encoded_size(range);
    return store_execute(
        table->store,
        "UPDATE list_ranges SET removed_in = $3 WHERE list_id = $1 AND last_number = $2 AND removed_in IS NULL",
        VALUES(table->owner, integer_value((int64_t)range.last), integer_value(table->version)), error);
}

static struct range_table table_of(struct store *store, int64_t id)
{
    return (struct range_table){
        .store = store,
        .select = "SELECT first_number, last_number FROM list_ranges"
                  " WHERE last_number >= $1 AND list_id = $2 AND removed_in IS NULL ORDER BY last_number",
        .owner = integer_value(id),
        .version = 1,
        .insert = insert_range,
        .retire = retire_range,
    };
}

static bool execute_for_spcs(const struct range_table *table, const char *sql, const struct strings *spcs,
                             struct error *error)
{
    bool ok = true;

    for (size_t i = 0; ok && i < spcs->count; i++)
        ok = store_execute(table->store, sql,
                           VALUES(table->owner, text_value(spcs->items[i]), integer_value(table->version)), error);
    return ok;
}

static bool begin_version(const struct range_table *table, int64_t time, const struct strings *added_spcs,
                          struct error *error)
{
    return store_execute(table->store, "INSERT INTO list_versions (list_id, version, created_at) VALUES ($1, $2, $3)",
                         VALUES(table->owner, integer_value(table->version), integer_value(time)), error) &&
           execute_for_spcs(table, "INSERT INTO list_spcs (list_id, spc, added_in) VALUES ($1, $2, $3)", added_spcs,
                            error);
}

static int64_t size_of_spcs(const struct strings *spcs)
{
    size_t size = 0;

    for (size_t i = 0; i < spcs->count; i++)
        size += tn_spc_encoded_size(spcs->items[i]);
    return (int64_t)size;
}

static bool record_growth(const struct range_table *table, struct error *error)
{
    char limit[SIZE_TEXT_SIZE];
    int64_t size;

    if (!store_select_integer(table->store,
                              "UPDATE lists SET entries_size = entries_size + $2 WHERE id = $1 RETURNING entries_size",
                              VALUES(table->owner, integer_value(*table->growth)), &size, error))
        return false;
    return size + LONGEST_HEADER <= (int64_t)LIMIT_TN_LIST_SIZE ||
           fail(error, REASON_REQUEST_INVALID,
                "the TN list would take %" PRId64 " bytes, past a verifier's limit of %s; give some of the numbers to "
                "another certificate",
                size + LONGEST_HEADER, size_format(LIMIT_TN_LIST_SIZE, limit));
}

bool lists_add(struct store *store, const struct tn_list *list, const char *name, const char *url, int64_t now,
               int64_t *id, struct error *error)
{
    if (!store_select_integer(store,
                              "INSERT INTO lists (id, name, url, version, entries_size)"
                              " VALUES (" NEXT_ID("lists") ", $1, $2, 1, 0) RETURNING id",
                              VALUES(text_value(name), text_value(url)), id, error))
        return false;

    struct range_table table = table_of(store, *id);
    int64_t growth = size_of_spcs(&list->spcs);
    bool ok = begin_version(&table, now, &list->spcs, error);
    table.growth = &growth;
    for (size_t i = 0; ok && i < list->numbers.count; i++)
        ok = insert_range(&table, list->numbers.ranges[i], error);
    return ok && record_growth(&table, error);
}

bool lists_find(struct store *store, const char *name, int64_t *id, int64_t *version, struct error *error)
{
    struct rows rows =
        rows_select(store, "SELECT id, version FROM lists WHERE name = $1", VALUES(text_value(name)), error);
    bool found = rows_next(&rows);

    *id = found ? rows_integer(&rows, 0) : 0;
    *version = found ? rows_integer(&rows, 1) : 0;
    return rows_end(&rows);
}

bool lists_published(struct store *store, struct strings *names, struct error *error)
{
    return store_select_texts(store, "SELECT name FROM lists WHERE name IS NOT NULL", NO_VALUES, names, error);
}

bool lists_name(struct store *store, int64_t id, char *name, size_t size, struct error *error)
{
    struct rows rows = rows_select(store, "SELECT name FROM lists WHERE id = $1", VALUES(integer_value(id)), error);

    *name = '\0';
    if (rows_next(&rows))
        rows_text(&rows, 0, name, size);
    return rows_end(&rows);
}

static bool read_spcs(struct store *store, int64_t id, struct strings *spcs, struct error *error)
{
    bool ok = store_select_texts(store, "SELECT spc FROM list_spcs WHERE list_id = $1 AND removed_in IS NULL",
                                 VALUES(integer_value(id)), spcs, error);

    strings_sort_unique(spcs);
    return ok;
}

bool lists_read(struct store *store, int64_t id, const struct tn_set *wanted, struct tn_list *list, struct error *error)
{
    const struct range_table table = table_of(store, id);

    return read_spcs(store, id, &list->spcs, error) &&
           range_table_scan(&table, wanted, range_collect, &list->numbers, error);
}

static bool encode_range(void *der, struct tn_range range, struct rows *rows, struct error *error)
{
    (void)rows;
    tn_range_encode(range, der);
    return buffer_check(der, error);
}

bool lists_encode(struct store *store, int64_t id, struct buffer *der, struct error *error)
{
    const struct range_table table = table_of(store, id);
    struct strings spcs = {0};
    size_t entries = der_open(der, DER_SEQUENCE);
    bool ok = read_spcs(store, id, &spcs, error);

    for (size_t i = 0; i < spcs.count; i++) {
        size_t entry = der_open(der, DER_CONSTRUCTED(0));
        der_write(der, DER_IA5_STRING, bytes_of(spcs.items[i]));
        der_close(der, entry);
    }
    strings_free(&spcs);
    ok = ok && range_table_scan(&table, NULL, encode_range, der, error);
    der_close(der, entries);
    return ok && buffer_check(der, error);
}

static bool compare_spcs(const struct tn_list *stored, enum change_kind kind, const struct tn_list *given,
                         struct change *change, struct error *error)
{
    if (kind == CHANGE_REMOVE)
        return tn_list_combine(stored, TN_INTERSECTION, given, &change->removed, error);
    return tn_list_combine(given, TN_DIFFERENCE, stored, &change->added, error) &&
           (kind == CHANGE_ADD || tn_list_combine(stored, TN_DIFFERENCE, given, &change->removed, error));
}

bool lists_compare(struct store *store, int64_t id, enum change_kind kind, const struct tn_list *given,
                   struct change *change, struct error *error)
{
    const struct range_table table = table_of(store, id);
    struct tn_list stored = {0};
    bool ok = read_spcs(store, id, &stored.spcs, error) &&
              compare_spcs(&stored, kind, &(struct tn_list){.spcs = given->spcs}, change, error) &&
              range_table_compare(&table, kind, &given->numbers, change, error);

    tn_list_free(&stored);
    return ok;
}

/* It reads no further than the first number that stays. */
bool lists_would_empty(struct store *store, int64_t id, const struct change *change, bool *would_empty,
                       struct error *error)
{
    const struct value values[] = {integer_value(0), integer_value(id), {.type = VALUE_END}};
    struct strings spcs = {0};
    bool ok = read_spcs(store, id, &spcs, error);

    *would_empty = tn_list_is_empty(&change->added) && spcs.count == change->removed.spcs.count;
    strings_free(&spcs);
    if (!ok)
        return false;

    struct rows rows = rows_select(store, table_of(store, id).select, values, error);
    while (*would_empty && rows_next(&rows)) {
        struct tn_range range = range_of_row(&rows);
        *would_empty = tn_set_within(&(struct tn_set){&range, 1}, &change->removed.numbers);
    }
    return rows_end(&rows);
}

bool lists_apply(struct store *store, int64_t id, const struct change *change, int64_t now, int64_t *version,
                 struct error *error)
{
    struct range_table table = table_of(store, id);
    int64_t previous_time;
    int64_t growth = size_of_spcs(&change->added.spcs) - size_of_spcs(&change->removed.spcs);
    bool ok = store_select_integer(store, "UPDATE lists SET version = version + 1 WHERE id = $1 RETURNING version",
                                   VALUES(table.owner), &table.version, error) &&
              list_version_time(store, id, table.version - 1, &previous_time, error);

    *version = table.version;
    table.growth = &growth;
    return ok && begin_version(&table, now > previous_time ? now : previous_time, &change->added.spcs, error) &&
           execute_for_spcs(
               &table, "UPDATE list_spcs SET removed_in = $3 WHERE list_id = $1 AND spc = $2 AND removed_in IS NULL",
               &change->removed.spcs, error) &&
           range_table_apply(&table, change, error) && record_growth(&table, error);
}

struct overlap {
    struct store *store;
    const struct tn_set *numbers;
    struct tn_set *held;
    int64_t certificate_id;
};

static bool note_held(struct overlap *overlap, const struct range_batch *batch, int64_t list_id, int64_t certificate_id,
                      struct error *error)
{
    for (struct listed_range *listed = batch->ranges; listed < batch->ranges + batch->count; listed++) {
        if (listed->list_id != list_id || listed->is_retired)
            continue;
        overlap->certificate_id = certificate_id;
        if (!tn_set_intersect(&(struct tn_set){&listed->range, 1}, overlap->numbers, overlap->held, error))
            return false;
    }
    return true;
}

static bool note_overlaps(void *context, const struct range_batch *batch, struct error *error)
{
    struct overlap *overlap = context;
    struct rows rows =
        rows_select(overlap->store,
                    "SELECT c.list_id, min(c.id) FROM certificates c JOIN issuers i ON i.id = c.issuer_id"
                    " JOIN certificates parent ON parent.id = i.certificate_id"
                    " WHERE c.list_id " IN_BATCH " AND i.name = $1 AND c.not_after >= $3"
                    " AND coalesce(c.holder <> $2, TRUE)" /* an unnamed holder is another */
                    " AND c.revoked_at IS NULL AND parent.revoked_at IS NULL AND c.kind <> 'root'"
                    " GROUP BY c.list_id",
                    batch->values, error);

    while (rows_next(&rows))
        rows_require(&rows, note_held(overlap, batch, rows_integer(&rows, 0), rows_integer(&rows, 1), error));
    return rows_end(&rows);
}

bool lists_find_overlap(struct store *store, const struct overlap_query *query, const struct tn_set *numbers,
                        struct tn_set *held, int64_t *certificate_id, struct error *error)
{
    const struct value own[] = {text_value(query->issuer_name), text_value(query->holder), integer_value(query->now)};
    struct overlap overlap = {.store = store, .numbers = numbers, .held = held};
    bool ok = range_batch_each(store, numbers, own, note_overlaps, &overlap, error);

    tn_set_normalize(held);
    *certificate_id = overlap.certificate_id;
    return ok;
}
