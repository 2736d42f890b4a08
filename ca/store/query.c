#include "ca/store/query.h"

#include <stdio.h>
#include <string.h>

struct value integer_value(int64_t integer)
{
    return (struct value){.type = VALUE_INTEGER, .integer = integer};
}

struct value optional_value(int64_t integer)
{
    return (struct value){.type = VALUE_INTEGER, .is_null = integer == 0, .integer = integer};
}

struct value text_value(const char *text)
{
    return (struct value){.type = VALUE_TEXT, .is_null = text == NULL || *text == '\0', .bytes = bytes_of(text)};
}

struct value blob_value(struct bytes bytes)
{
    return (struct value){.type = VALUE_BLOB, .bytes = bytes};
}

struct rows rows_select(struct store *store, const char *sql, const struct value *values, struct error *error)
{
    struct rows rows = {.store = store, .error = error};

    rows.failed = !store->engine->start(store, sql, values, &rows.statement, error);
    return rows;
}

bool rows_next(struct rows *rows)
{
    bool has_row = false;

    rows->failed = rows->failed || !rows->store->engine->step(rows->store, rows->statement, &has_row, rows->error);
    return has_row && !rows->failed;
}

void rows_require(struct rows *rows, bool ok)
{
    rows->failed = rows->failed || !ok;
}

bool rows_end(struct rows *rows)
{
    if (rows->statement != NULL)
        rows->store->engine->release(rows->store, rows->statement);
    rows->statement = NULL;
    return !rows->failed;
}

int64_t rows_integer(struct rows *rows, int column)
{
    return rows->store->engine->integer(rows->statement, column);
}

struct bytes rows_bytes(struct rows *rows, int column)
{
    struct bytes bytes = {0};

    rows_require(rows, rows->store->engine->bytes(rows->statement, column, &bytes, rows->error));
    return bytes;
}

struct value rows_value(struct rows *rows, int column, enum value_type type)
{
    if (rows->store->engine->is_null(rows->statement, column))
        return (struct value){.type = type, .is_null = true};
    if (type == VALUE_INTEGER)
        return integer_value(rows_integer(rows, column));
    return (struct value){.type = type, .bytes = rows_bytes(rows, column)};
}

void rows_text(struct rows *rows, int column, char *out, size_t size)
{
    struct bytes text = rows_bytes(rows, column);

    snprintf(out, size, "%.*s", BYTES_FORMAT(text));
    rows_require(rows,
                 text.size < size || fail(rows->error, REASON_STORE_ERROR, "the store has an overlong value: %s", out));
    /* SQL would tell it from the same text without the NUL, and C would not. */
    rows_require(rows, rows->failed || strlen(out) == text.size ||
                           fail(rows->error, REASON_STORE_ERROR, "the store has a value with a NUL after: %s", out));
}

void rows_append(struct rows *rows, int column, struct buffer *out)
{
    buffer_append(out, rows_bytes(rows, column));
    rows_require(rows, buffer_check(out, rows->error));
}

bool store_execute(struct store *store, const char *sql, const struct value *values, struct error *error)
{
    return store->engine->execute(store, sql, values, error);
}

bool store_select_integer(struct store *store, const char *sql, const struct value *values, int64_t *result,
                          struct error *error)
{
    struct rows rows = rows_select(store, sql, values, error);

    *result = rows_next(&rows) ? rows_integer(&rows, 0) : 0;
    return rows_end(&rows);
}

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
