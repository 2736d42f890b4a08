#include "ca/store/acme_query.h"

bool store_has_row(struct store *store, const char *sql, const struct value *values, bool *has_row, struct error *error)
{
    struct rows rows = rows_select(store, sql, values, error);

    *has_row = rows_next(&rows);
    return rows_end(&rows);
}

bool store_select_texts(struct store *store, const char *sql, const struct value *values, struct strings *texts,
                        struct error *error)
{
    struct rows rows = rows_select(store, sql, values, error);

    while (rows_next(&rows))
        rows_require(&rows, strings_add(texts, rows_bytes(&rows, 0), error));
    return rows_end(&rows);
}
