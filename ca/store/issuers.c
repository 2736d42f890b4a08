#include "ca/store/issuers.h"

#include <inttypes.h>
#include <stdio.h>

#include "ca/store/query.h"
#include "tnlist/base/array.h"

#define SELECT_ISSUERS "SELECT id, name, generation, certificate_id, key_location FROM issuers "

const char *issuer_label(const char *name, int64_t generation, char out[ISSUER_LABEL_SIZE])
{
    if (generation > 1)
        snprintf(out, ISSUER_LABEL_SIZE, "%s.%" PRId64, name, generation);
    else
        snprintf(out, ISSUER_LABEL_SIZE, "%s", name);
    return out;
}

static void read_row(struct rows *rows, struct issuer_row *row)
{
    row->id = rows_integer(rows, 0);
    rows_text(rows, 1, row->name, sizeof row->name);
    row->generation = rows_integer(rows, 2);
    row->certificate_id = rows_integer(rows, 3);
    rows_text(rows, 4, row->key_location, sizeof row->key_location);
}

static bool select_one(struct store *store, const char *sql, const struct value *values, struct issuer_row *row,
                       struct error *error)
{
    struct rows rows = rows_select(store, sql, values, error);

    *row = (struct issuer_row){0};
    if (rows_next(&rows))
        read_row(&rows, row);
    return rows_end(&rows);
}

bool issuers_add(struct store *store, struct issuer_row *row, struct error *error)
{
    return store_select_integer(store,
                                "INSERT INTO issuers (id, name, generation, certificate_id, key_location)"
                                " VALUES (" NEXT_ID("issuers") ", $1, $2, $3, $4) RETURNING id",
                                VALUES(text_value(row->name), integer_value(row->generation),
                                       integer_value(row->certificate_id), text_value(row->key_location)),
                                &row->id, error) &&
           store_execute(store, "UPDATE certificates SET issuer_id = $1 WHERE id = $2 AND kind = 'root'",
                         VALUES(integer_value(row->id), integer_value(row->certificate_id)), error);
}

bool issuers_find(struct store *store, const char *name, int64_t generation, struct issuer_row *row,
                  struct error *error)
{
    return select_one(store,
                      SELECT_ISSUERS "WHERE name = $1 AND $2 IN (0, generation) ORDER BY generation DESC LIMIT 1",
                      VALUES(text_value(name), integer_value(generation)), row, error);
}

bool issuers_find_by_certificate(struct store *store, int64_t certificate_id, struct issuer_row *row,
                                 struct error *error)
{
    return select_one(store, SELECT_ISSUERS "WHERE certificate_id = $1", VALUES(integer_value(certificate_id)), row,
                      error);
}

bool issuers_all(struct store *store, struct issuer_rows *all, struct error *error)
{
    struct rows rows = rows_select(store, SELECT_ISSUERS "ORDER BY id", NO_VALUES, error);

    while (rows_next(&rows)) {
        struct issuer_row *items = array_grow(all->items, all->count, sizeof *items);
        if (items == NULL) {
            rows_require(&rows, fail_memory(error));
            break;
        }
        all->items = items;
        read_row(&rows, &items[all->count++]);
    }
    return rows_end(&rows);
}
