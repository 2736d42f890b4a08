/* Running SQL, for the files of this folder. */
#pragma once

#include "ca/store/engine.h"
#include "tnlist/base/buffer.h"
#include "tnlist/base/strings.h"

#define VALUES(...) ((const struct value[]){__VA_ARGS__, {.type = VALUE_END}})
#define NO_VALUES ((const struct value[]){{.type = VALUE_END}})

/* The id of a new row. The one writer needs no sequence for it, and so both engines count alike. */
#define NEXT_ID(table) "(SELECT coalesce(max(id), 0) + 1 FROM " table ")"

struct value integer_value(int64_t integer);
struct value optional_value(int64_t integer); /* NULL for 0 */
struct value text_value(const char *text);    /* NULL for NULL or "" */
struct value blob_value(struct bytes bytes);

/*
 * A failure sticks and ends the rows, so that one check suffices:
 *     struct rows rows = rows_select(store, "SELECT ...", VALUES(...), error);
 *     while (rows_next(&rows))
 *         rows_require(&rows, use(rows_integer(&rows, 0), error));
 *     return rows_end(&rows);
 */
struct rows {
    struct store *store;
    struct statement *statement;
    struct error *error;
    bool failed;
};

struct rows rows_select(struct store *store, const char *sql, const struct value *values, struct error *error);
bool rows_next(struct rows *rows);
void rows_require(struct rows *rows, bool ok);
MUST_CHECK bool rows_end(struct rows *rows);

/* NULL reads as 0, or as empty. The bytes last until the next row. */
int64_t rows_integer(struct rows *rows, int column);
struct bytes rows_bytes(struct rows *rows, int column);
struct value rows_value(struct rows *rows, int column, enum value_type type); /* which keeps NULL apart */
void rows_text(struct rows *rows, int column, char *out, size_t size);
void rows_append(struct rows *rows, int column, struct buffer *out);

/* Costs no round trip, so a failure may show only later in the transaction, at its commit at the latest. */
MUST_CHECK bool store_execute(struct store *store, const char *sql, const struct value *values, struct error *error);

/* The first column of the first row; 0 without a row. Also for INSERT ... RETURNING. */
MUST_CHECK bool store_select_integer(struct store *store, const char *sql, const struct value *values, int64_t *result,
                                     struct error *error);

/* Does the statement give a row? Also for a change that ends in RETURNING. */
MUST_CHECK bool store_has_row(struct store *store, const char *sql, const struct value *values, bool *has_row,
                              struct error *error);

/* Appends the first column of every row. */
MUST_CHECK bool store_select_texts(struct store *store, const char *sql, const struct value *values,
                                   struct strings *texts, struct error *error);
