#include "ca/store/inventory.h"

#include "ca/store/range_table.h"

static bool insert_range(const struct range_table *table, struct tn_range range, struct error *error)
{
    return store_execute(table->store, "INSERT INTO inventory (spc, last_number, first_number) VALUES ($1, $2, $3)",
                         VALUES(table->owner, integer_value((int64_t)range.last), integer_value((int64_t)range.first)),
                         error);
}

static bool delete_range(const struct range_table *table, struct tn_range range, struct error *error)
{
    return store_execute(table->store, "DELETE FROM inventory WHERE spc = $1 AND last_number = $2",
                         VALUES(table->owner, integer_value((int64_t)range.last)), error);
}

static struct range_table table_of(struct store *store, const char *spc)
{
    return (struct range_table){
        .store = store,
        .select =
            "SELECT first_number, last_number FROM inventory WHERE last_number >= $1 AND spc = $2 ORDER BY last_number",
        .owner = text_value(spc),
        .insert = insert_range,
        .retire = delete_range,
    };
}

bool inventory_exists(struct store *store, const char *spc, bool *exists, struct error *error)
{
    return store_has_row(store, "SELECT 1 FROM inventory WHERE spc = $1 LIMIT 1", VALUES(text_value(spc)), exists,
                         error);
}

bool inventory_read(struct store *store, const char *spc, const struct tn_set *wanted, struct spc_map *map,
                    struct error *error)
{
    const struct range_table table = table_of(store, spc);
    struct tn_set *numbers;
    bool exists;

    return inventory_exists(store, spc, &exists, error) &&
           (!exists || (spc_map_entry(map, bytes_of(spc), &numbers, error) &&
                        range_table_scan(&table, wanted, range_collect, numbers, error)));
}

bool inventory_spcs(struct store *store, struct strings *spcs, struct error *error)
{
    return store_select_texts(store,
                              "WITH RECURSIVE codes (spc) AS (SELECT min(spc) FROM inventory UNION ALL"
                              " SELECT (SELECT min(spc) FROM inventory WHERE spc > codes.spc)"
                              " FROM codes WHERE codes.spc IS NOT NULL)"
                              " SELECT spc FROM codes WHERE spc IS NOT NULL ORDER BY spc",
                              NO_VALUES, spcs, error);
}

bool inventory_each(struct store *store, const char *spc, inventory_visitor *visit, void *context, struct error *error)
{
    const struct range_table table = table_of(store, spc);
    const struct value values[] = {integer_value(0), table.owner, {.type = VALUE_END}};
    struct rows rows = rows_select(store, table.select, values, error);

    while (rows_next(&rows))
        rows_require(&rows, visit(context, range_of_row(&rows), error));
    return rows_end(&rows);
}

bool inventory_compare(struct store *store, const char *spc, enum change_kind kind, const struct tn_set *given,
                       struct change *change, struct error *error)
{
    const struct range_table table = table_of(store, spc);

    return range_table_compare(&table, kind, given, change, error);
}

bool inventory_apply(struct store *store, const char *spc, const struct change *change, struct error *error)
{
    const struct range_table table = table_of(store, spc);

    return range_table_apply(&table, change, error);
}
