#include "ca/store/inventory.h"

#include "ca/store/range_scan.h"

bool inventory_read(struct store *store, const char *spc, const struct tn_set *wanted, struct spc_map *map,
                    struct error *error)
{
    struct value values[] = {integer_value(0), text_value(spc), {.type = VALUE_END}};
    struct tn_set *numbers;
    int64_t is_known;

    if (!store_select_integer(store, "SELECT 1 FROM inventory WHERE spc = $1 LIMIT 1", VALUES(text_value(spc)),
                              &is_known, error))
        return false;
    if (is_known == 0)
        return true;
    if (!spc_map_entry(map, bytes_of(spc), &numbers, error))
        return false;

    struct range_scan scan = {
        .sql =
            "SELECT first_number, last_number FROM inventory WHERE last_number >= $1 AND spc = $2 ORDER BY last_number",
        .values = values,
        .visit = range_collect,
        .context = numbers,
    };
    return range_scan_run(store, &scan, wanted, error);
}
