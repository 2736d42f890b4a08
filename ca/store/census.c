#include "ca/store/census.h"

#include "ca/store/record_rows.h"

#define LIST_NAME(id) "(SELECT serial FROM certificates c WHERE c.list_id = " id " ORDER BY c.id LIMIT 1)"
#define IS_STRAY "NOT EXISTS (SELECT 1 FROM lists WHERE id = list_id) OR added_in < 1 OR removed_in <= added_in"

/* Each gives the fields of a row, in order. */
/* clang-format off */
static const char *const selections[CENSUS_TABLE_COUNT] = {
    [CENSUS_BARRED_KEYS] = "SELECT key_id, '', 0, 0, 0, 0 FROM compromised_keys",
    [CENSUS_ATTACHMENTS] = "SELECT DISTINCT sha256, '', 0, 0, 0, 0 FROM attachments",
    [CENSUS_INVENTORY] = "SELECT spc, '', 0, 0, first_number, last_number FROM inventory ORDER BY spc, last_number",
    [CENSUS_LISTS] = "SELECT " LIST_NAME("l.id") ", name, version, 0, 0, 0 FROM lists l",
    [CENSUS_LIST_VERSIONS] = "SELECT " LIST_NAME("v.list_id") ", '', version, created_at, 0, 0 FROM list_versions v",
    [CENSUS_LIST_CHANGES] =
        "SELECT " LIST_NAME("e.list_id") ", spc, version, is_added, first_number, last_number FROM ("
        " SELECT list_id, '' AS spc, added_in AS version, 1 AS is_added, first_number, last_number"
        "  FROM list_ranges WHERE added_in > 1"
        " UNION ALL SELECT list_id, '', removed_in, 0, first_number, last_number"
        "  FROM list_ranges WHERE removed_in IS NOT NULL"
        " UNION ALL SELECT list_id, spc, added_in, 1, 0, 0 FROM list_spcs WHERE added_in > 1"
        " UNION ALL SELECT list_id, spc, removed_in, 0, 0, 0 FROM list_spcs WHERE removed_in IS NOT NULL"
        ") e ORDER BY e.list_id, version",
    [CENSUS_STRAY_ENTRIES] =
        "SELECT " LIST_NAME("e.list_id") ", '', 0, 0, 0, 0 FROM ("
        " SELECT list_id FROM list_spcs WHERE " IS_STRAY " OR spc = ''"
        " UNION ALL SELECT list_id FROM list_ranges WHERE " IS_STRAY " OR first_number > last_number"
        "  OR span NOT BETWEEN 0 AND 13 OR (last_number - first_number) >> CAST(4 * span AS INT) <> 0) e",
    [CENSUS_ACME_ANCHORS] = "SELECT issuer_name, der, 0, 0, 0, 0 FROM acme_anchors",
    [CENSUS_ACME_DIRECTORIES] =
        "SELECT issuer_name, token_authority, requires_binding, ends_with_token, 0, 0 FROM acme_directories",
    [CENSUS_ACME_TERMS] = "SELECT issuer_name, holder, 0, 0, 0, 0 FROM acme_terms",
};
/* clang-format on */

bool census_each_record(struct store *store, record_visitor *visit, void *context, struct error *error)
{
    return records_select_each(store, SELECT_RECORDS "ORDER BY c.id", NO_VALUES, visit, context, error);
}

bool census_next_import(struct store *store, int64_t after, struct record *record, struct error *error)
{
    return records_select_one(store, SELECT_RECORDS "WHERE c.id > $1 AND c.imported <> 0 ORDER BY c.id LIMIT 1",
                              VALUES(integer_value(after)), record, error);
}

static bool visit_rows(struct rows rows, census_visitor *visit, void *context)
{
    while (rows_next(&rows)) {
        struct census_row row = {.text = rows_bytes(&rows, 1),
                                 .version = rows_integer(&rows, 2),
                                 .number = rows_integer(&rows, 3),
                                 .range = {(tn_t)rows_integer(&rows, 4), (tn_t)rows_integer(&rows, 5)}};
        rows_text(&rows, 0, row.name, sizeof row.name);
        rows_require(&rows, !rows.failed && visit(context, &row, rows.error));
    }
    return rows_end(&rows);
}

bool census_each(struct store *store, enum census_table table, census_visitor *visit, void *context,
                 struct error *error)
{
    return visit_rows(rows_select(store, selections[table], NO_VALUES, error), visit, context);
}

#define IN_VERSION "list_id = $1 AND added_in <= $2 AND (removed_in IS NULL OR removed_in > $2)"

bool census_each_entry(struct store *store, int64_t list_id, int64_t version, int64_t time, census_visitor *visit,
                       void *context, struct error *error)
{
    if (version == 0 &&
        !store_select_integer(
            store, "SELECT coalesce(max(version), 1) FROM list_versions WHERE list_id = $1 AND created_at <= $2",
            VALUES(integer_value(list_id), integer_value(time)), &version, error))
        return false;
    return visit_rows(rows_select(store,
                                  "SELECT '', spc, 0, 0, 0, 0 FROM list_spcs WHERE " IN_VERSION " UNION ALL"
                                  " SELECT '', '', 0, 0, first_number, last_number FROM list_ranges WHERE " IN_VERSION,
                                  VALUES(integer_value(list_id), integer_value(version)), error),
                      visit, context);
}

bool census_collect(void *context, const struct census_row *row, struct error *error)
{
    struct census_list *list = context;

    if (row->text.size > 0) {
        list->size++;
        return strings_add(&list->list.spcs, row->text, error);
    }
    if (row->range.first > row->range.last) {
        list->size++; /* so that it never settles */
        return true;
    }
    list->size += row->range.last - row->range.first + 1;
    return tn_set_add(&list->list.numbers, row->range, error);
}

bool census_list_settle(struct census_list *list)
{
    tn_list_normalize(&list->list);
    return list->size == list->list.spcs.count + tn_set_size(&list->list.numbers);
}
