#include "ca/store/holders.h"

#include <limits.h>

#include "ca/store/list_history.h"
#include "ca/store/range_scan.h"
#include "ca/store/record_rows.h"

#define AND_LIVE " AND c.imported = 0 AND c.revoked_at IS NULL AND c.not_after >= $2 ORDER BY c.id"

bool holders_of_list(struct store *store, int64_t list_id, int64_t now, record_visitor *visit, void *context,
                     struct error *error)
{
    return records_select_each(store, SELECT_RECORDS "WHERE c.list_id = $1" AND_LIVE,
                               VALUES(integer_value(list_id), integer_value(now)), visit, context, error);
}

bool holders_below(struct store *store, int64_t parent_id, int64_t now, record_visitor *visit, void *context,
                   struct error *error)
{
    return records_select_each(store, SELECT_RECORDS "WHERE c.parent_id = $1 AND l.id IS NOT NULL" AND_LIVE,
                               VALUES(integer_value(parent_id), integer_value(now)), visit, context, error);
}

/* A list's ranges come up in no order, so a bit for each list says whether any did. */
static bool mark_list(void *context, struct tn_range range, struct rows *rows, struct error *error)
{
    struct buffer *marks = context;
    uint64_t id = (uint64_t)rows_integer(rows, COLUMN_LIST_ID);

    (void)range;
    if (rows_integer(rows, COLUMN_REMOVED_IN) != 0)
        return true;
    while (marks->size <= id / CHAR_BIT && !marks->failed)
        buffer_append_byte(marks, 0);
    if (!marks->failed)
        marks->data[id / CHAR_BIT] |= (uint8_t)(1U << id % CHAR_BIT);
    return buffer_check(marks, error);
}

bool holders_of_numbers(struct store *store, const struct tn_set *numbers, int64_t now, record_visitor *visit,
                        void *context, struct error *error)
{
    struct buffer marks = {0};
    bool ok = range_scan_all_lists(store, numbers, mark_list, &marks, error);

    for (size_t id = 0; ok && id < marks.size * CHAR_BIT; id++)
        if ((marks.data[id / CHAR_BIT] >> id % CHAR_BIT) & 1)
            ok = holders_of_list(store, (int64_t)id, now, visit, context, error);
    buffer_free(&marks);
    return ok;
}

struct past {
    struct store *store;
    int64_t time;
    int64_t version;
    past_holder_visitor *visit;
    void *context;
};

static bool visit_past_holder(void *context, const struct record *record, struct error *error)
{
    const struct past *past = context;

    return past->visit(past->context, record, past->version, error);
}

static bool visit_past_entry(void *context, struct tn_range range, struct rows *rows, struct error *error)
{
    struct past *past = context;
    int64_t list_id = rows_integer(rows, COLUMN_LIST_ID);

    (void)range;
    if (!list_version_at(past->store, list_id, past->time, &past->version, error))
        return false;
    return !version_has_entry(past->version, rows_integer(rows, COLUMN_ADDED_IN),
                              rows_integer(rows, COLUMN_REMOVED_IN)) ||
           records_select_each(past->store,
                               SELECT_RECORDS "WHERE c.list_id = $1 AND c.imported = 0 AND c.issued_at <= $2"
                                              " AND c.not_before <= $2 AND c.not_after >= $2"
                                              " AND (c.revoked_at IS NULL OR c.revoked_at > $2) ORDER BY c.id",
                               VALUES(integer_value(list_id), integer_value(past->time)), visit_past_holder, past,
                               error);
}

bool holders_of_number_at(struct store *store, tn_t number, int64_t time, past_holder_visitor *visit, void *context,
                          struct error *error)
{
    struct past past = {.store = store, .time = time, .visit = visit, .context = context};

    return range_scan_all_lists(store, &(struct tn_set){&(struct tn_range){number, number}, 1}, visit_past_entry, &past,
                                error);
}

bool holders_of_spc_at(struct store *store, const char *spc, int64_t time, past_holder_visitor *visit, void *context,
                       struct error *error)
{
    struct past past = {.store = store, .time = time, .visit = visit, .context = context};
    const struct value values[] = {text_value(spc), {.type = VALUE_END}};
    struct rows rows =
        rows_select(store, "SELECT 0, 0, list_id, added_in, removed_in FROM list_spcs WHERE spc = $1 ORDER BY list_id",
                    values, error);

    while (rows_next(&rows))
        rows_require(&rows, visit_past_entry(&past, range_of_row(&rows), &rows, error));
    return rows_end(&rows);
}

bool holders_find_by_order(struct store *store, const char *order_key, int64_t except_id, int64_t now,
                           struct record *record, struct error *error)
{
    return records_select_one(
        store,
        SELECT_RECORDS "WHERE c.id = (WITH RECURSIVE line (id) AS"
                       " (SELECT id FROM certificates WHERE order_key = $1 AND id <> $2 UNION ALL"
                       "  SELECT r.id FROM certificates r JOIN line ON r.renews_id = line.id)"
                       " SELECT coalesce(max(CASE WHEN m.revoked_at IS NULL AND m.not_after >= $3 THEN m.id END),"
                       "  max(m.id)) FROM line JOIN certificates m ON m.id = line.id)",
        VALUES(text_value(order_key), integer_value(except_id), integer_value(now)), record, error);
}
