#include "ca/store/list_history.h"

#include <inttypes.h>
#include <stdlib.h>

#include "ca/store/range_scan.h"

/* A row of a list, in any version. */
struct entry {
    struct bytes spc; /* empty for a range */
    struct tn_range range;
    int64_t added_in;
    int64_t removed_in;
};

typedef bool entry_visitor(void *context, const struct entry *entry, struct error *error);

static bool each_entry(struct store *store, int64_t id, entry_visitor *visit, void *context, struct error *error)
{
    static const char *const queries[] = {
        "SELECT 0, 0, added_in, removed_in, spc FROM list_spcs WHERE list_id = $1",
        "SELECT first_number, last_number, added_in, removed_in, '' FROM list_ranges WHERE list_id = $1"
        " ORDER BY last_number",
    };
    const struct value values[] = {integer_value(id), {.type = VALUE_END}};
    bool ok = true;

    for (size_t i = 0; ok && i < COUNT_OF(queries); i++) {
        struct rows rows = rows_select(store, queries[i], values, error);
        while (rows_next(&rows)) {
            struct entry entry = {rows_bytes(&rows, 4), range_of_row(&rows), rows_integer(&rows, 2),
                                  rows_integer(&rows, 3)};
            rows_require(&rows, !rows.failed && visit(context, &entry, error));
        }
        ok = rows_end(&rows);
    }
    return ok;
}

static bool add_entry(struct tn_list *list, const struct entry *entry, struct error *error)
{
    return entry->spc.size > 0 ? strings_add(&list->spcs, entry->spc, error)
                               : tn_set_add(&list->numbers, entry->range, error);
}

bool list_version_at(struct store *store, int64_t id, int64_t time, int64_t *version, struct error *error)
{
    return store_select_integer(
        store,
        "SELECT version FROM list_versions WHERE list_id = $1 AND created_at <= $2 ORDER BY version DESC LIMIT 1",
        VALUES(integer_value(id), integer_value(time)), version, error);
}

bool list_version_time(struct store *store, int64_t id, int64_t version, int64_t *time, struct error *error)
{
    return store_select_integer(store, "SELECT created_at FROM list_versions WHERE list_id = $1 AND version = $2",
                                VALUES(integer_value(id), integer_value(version)), time, error);
}

struct reading {
    int64_t version;
    struct tn_list *list;
};

static bool read_entry(void *context, const struct entry *entry, struct error *error)
{
    const struct reading *reading = context;

    return !version_has_entry(reading->version, entry->added_in, entry->removed_in) ||
           add_entry(reading->list, entry, error);
}

bool list_version_read(struct store *store, int64_t id, int64_t version, struct tn_list *list, struct error *error)
{
    int64_t newest;
    bool ok = list_version_at(store, id, INT64_MAX, &newest, error) &&
              (version > newest || each_entry(store, id, read_entry, &(struct reading){version, list}, error));

    strings_sort_unique(&list->spcs);
    return ok;
}

/* The rows that each version inserted and retired. What it cut or joined is among both. */
struct history {
    struct change *rows;
    int64_t newest;
};

static bool sort_entry(void *context, const struct entry *entry, struct error *error)
{
    const struct history *history = context;

    if (entry->added_in < 1 || entry->added_in > history->newest || entry->removed_in < 0 ||
        entry->removed_in > history->newest)
        return fail(error, REASON_STORE_ERROR, "the store has a TN list entry outside the versions 1 to %" PRId64,
                    history->newest);
    return add_entry(&history->rows[entry->added_in].added, entry, error) &&
           (entry->removed_in == 0 || add_entry(&history->rows[entry->removed_in].removed, entry, error));
}

static bool net_change(struct change *rows, struct change *change, struct error *error)
{
    strings_sort_unique(&rows->added.spcs);
    strings_sort_unique(&rows->removed.spcs);
    return tn_list_combine(&rows->added, TN_DIFFERENCE, &rows->removed, &change->added, error) &&
           tn_list_combine(&rows->removed, TN_DIFFERENCE, &rows->added, &change->removed, error);
}

bool list_versions_each(struct store *store, int64_t id, version_visitor *visit, void *context, struct error *error)
{
    struct history history;

    if (!list_version_at(store, id, INT64_MAX, &history.newest, error))
        return false;
    history.rows = calloc((size_t)history.newest + 1, sizeof *history.rows);
    if (history.rows == NULL)
        return fail_memory(error);

    bool ok = each_entry(store, id, sort_entry, &history, error);
    for (int64_t version = 1; version <= history.newest; version++) {
        struct change change = {0};
        int64_t created_at;
        ok = ok && list_version_time(store, id, version, &created_at, error) &&
             net_change(&history.rows[version], &change, error) && visit(context, version, created_at, &change, error);
        change_free(&change);
        change_free(&history.rows[version]);
    }
    free(history.rows);
    return ok;
}

bool version_has_entry(int64_t version, int64_t added_in, int64_t removed_in)
{
    return added_in <= version && (removed_in == 0 || version < removed_in);
}
