#include "ca/store/lists.h"

#include "ca/store/range_scan.h"
#include "tnlist/base/der.h"
#include "tnlist/codec.h"

enum {
    BITS_PER_SPAN = 4,
    WIDEST_SPAN = 13, /* 10^15 has that many hexadecimal digits */
};

#define SELECT_CURRENT_RANGES                                                                                          \
    "SELECT first_number, last_number FROM list_ranges"                                                                \
    " WHERE last_number >= $1 AND list_id = $2 AND removed_in IS NULL ORDER BY last_number"

static int64_t span_of(struct tn_range range)
{
    int64_t span = 0;

    for (uint64_t width = range.last - range.first; width > 0; width >>= BITS_PER_SPAN)
        span++;
    return span;
}

static bool add_entries(struct store *store, int64_t id, int64_t version, const struct tn_list *list,
                        struct error *error)
{
    bool ok = true;

    for (size_t i = 0; ok && i < list->spcs.count; i++)
        ok = store_execute(store, "INSERT INTO list_spcs (list_id, spc, added_in) VALUES ($1, $2, $3)",
                           VALUES(integer_value(id), text_value(list->spcs.items[i]), integer_value(version)), error);
    for (size_t i = 0; ok && i < list->numbers.count; i++) {
        struct tn_range range = list->numbers.ranges[i];
        ok = store_execute(
            store,
            "INSERT INTO list_ranges (list_id, last_number, added_in, first_number, span) VALUES ($1, $2, $3, $4, $5)",
            VALUES(integer_value(id), integer_value((int64_t)range.last), integer_value(version),
                   integer_value((int64_t)range.first), integer_value(span_of(range))),
            error);
    }
    return ok;
}

bool lists_add(struct store *store, const struct tn_list *list, const char *name, const char *url, int64_t now,
               int64_t *id, struct error *error)
{
    return store_select_integer(store, "INSERT INTO lists (name, url, version) VALUES ($1, $2, 1) RETURNING id",
                                VALUES(text_value(name), text_value(url)), id, error) &&
           store_execute(store, "INSERT INTO list_versions (list_id, version, created_at) VALUES ($1, 1, $2)",
                         VALUES(integer_value(*id), integer_value(now)), error) &&
           add_entries(store, *id, 1, list, error);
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

static bool read_spcs(struct store *store, int64_t id, struct strings *spcs, struct error *error)
{
    struct rows rows = rows_select(store, "SELECT spc FROM list_spcs WHERE list_id = $1 AND removed_in IS NULL",
                                   VALUES(integer_value(id)), error);

    while (rows_next(&rows))
        rows_require(&rows, strings_add(spcs, rows_bytes(&rows, 0), error));
    strings_sort_unique(spcs);
    return rows_end(&rows);
}

static bool scan_current(struct store *store, int64_t id, const struct tn_set *wanted, range_visitor *visit,
                         void *context, struct error *error)
{
    struct tn_range every_number = {0, INT64_MAX};
    struct value values[] = {integer_value(0), integer_value(id), {.type = VALUE_END}};
    struct range_scan scan = {.sql = SELECT_CURRENT_RANGES, .values = values, .visit = visit, .context = context};

    return range_scan_run(store, &scan, wanted != NULL ? wanted : &(struct tn_set){&every_number, 1}, error);
}

bool lists_read(struct store *store, int64_t id, const struct tn_set *wanted, struct tn_list *list, struct error *error)
{
    return read_spcs(store, id, &list->spcs, error) &&
           scan_current(store, id, wanted, range_collect, &list->numbers, error);
}

static bool encode_range(void *der, struct tn_range range, struct rows *rows, struct error *error)
{
    (void)rows;
    tn_range_encode(range, der);
    return buffer_check(der, error);
}

bool lists_encode(struct store *store, int64_t id, struct buffer *der, struct error *error)
{
    struct strings spcs = {0};
    size_t entries = der_open(der, DER_SEQUENCE);
    bool ok = read_spcs(store, id, &spcs, error);

    for (size_t i = 0; i < spcs.count; i++) {
        size_t entry = der_open(der, DER_CONSTRUCTED(0));
        der_write(der, DER_IA5_STRING, bytes_of(spcs.items[i]));
        der_close(der, entry);
    }
    strings_free(&spcs);
    ok = ok && scan_current(store, id, NULL, encode_range, der, error);
    der_close(der, entries);
    return ok && buffer_check(der, error);
}

struct overlap {
    struct store *store;
    const struct overlap_query *query;
    const struct tn_set *numbers;
    struct tn_set *held;
    int64_t certificate_id;
    int64_t last_list_id; /* a list's ranges come in runs, so its answer is kept */
    int64_t last_certificate_id;
};

static bool note_overlap(void *context, struct tn_range range, struct rows *rows, struct error *error)
{
    struct overlap *overlap = context;
    const struct overlap_query *query = overlap->query;
    int64_t list_id = rows_integer(rows, 2);

    if (list_id != overlap->last_list_id &&
        !store_select_integer(overlap->store,
                              "SELECT c.id FROM certificates c JOIN issuers i ON i.id = c.issuer_id"
                              " JOIN certificates parent ON parent.id = i.certificate_id"
                              " WHERE c.list_id = $1 AND i.name = $2 AND c.holder <> $3 AND c.not_after >= $4"
                              " AND c.revoked_at IS NULL AND parent.revoked_at IS NULL AND c.kind <> 'root' LIMIT 1",
                              VALUES(integer_value(list_id), text_value(query->issuer_name), text_value(query->holder),
                                     integer_value(query->now)),
                              &overlap->last_certificate_id, error))
        return false;
    overlap->last_list_id = list_id;
    if (overlap->last_certificate_id == 0)
        return true;
    overlap->certificate_id = overlap->last_certificate_id;
    return tn_set_intersect(&(struct tn_set){&range, 1}, overlap->numbers, overlap->held, error);
}

bool lists_find_overlap(struct store *store, const struct overlap_query *query, const struct tn_set *numbers,
                        struct tn_set *held, int64_t *certificate_id, struct error *error)
{
    struct overlap overlap = {.store = store, .query = query, .numbers = numbers, .held = held};
    bool ok = true;

    for (int64_t span = 0; ok && span <= WIDEST_SPAN; span++) {
        struct value values[] = {integer_value(0), integer_value(span), {.type = VALUE_END}};
        struct range_scan scan = {
            .sql = "SELECT first_number, last_number, list_id FROM list_ranges"
                   " WHERE last_number >= $1 AND span = $2 AND removed_in IS NULL ORDER BY last_number",
            .values = values,
            .reach = (UINT64_C(1) << (BITS_PER_SPAN * span)) - 1,
            .visit = note_overlap,
            .context = &overlap,
        };
        ok = range_scan_run(store, &scan, numbers, error);
    }
    tn_set_normalize(held);
    *certificate_id = overlap.certificate_id;
    return ok;
}
