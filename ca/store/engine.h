/* What a database must provide to hold the store. The SQL above it is common to SQLite and PostgreSQL. */
#pragma once

#include "ca/store/store.h"
#include "tnlist/base/bytes.h"

struct value {
    enum {
        VALUE_END,
        VALUE_NULL,
        VALUE_INTEGER,
        VALUE_TEXT,
        VALUE_BLOB
    } type;
    int64_t integer;
    struct bytes bytes;
};

struct statement;

struct engine {
    /* `sql` is a literal, with parameters $1, $2...; `values` ends with VALUE_END and lasts until `release`. */
    bool (*start)(struct store *store, const char *sql, const struct value *values, struct statement **statement,
                  struct error *error);
    bool (*step)(struct store *store, struct statement *statement, bool *has_row, struct error *error);
    int64_t (*integer)(struct statement *statement, int column); /* 0 for NULL */
    bool (*bytes)(struct statement *statement, int column, struct bytes *bytes, struct error *error);
    void (*release)(struct store *store, struct statement *statement);

    /* Runs several statements without parameters or results. */
    bool (*script)(struct store *store, const char *sql, struct error *error);
    bool (*begin)(struct store *store, enum store_access access, struct error *error);
    bool (*commit)(struct store *store, struct error *error);
    void (*rollback)(struct store *store);
    void (*close)(struct store *store);
};

/* An engine's own connection begins with this. */
struct store {
    const struct engine *engine;
};

/* `*store` is to be closed even on failure. */
MUST_CHECK bool sqlite_connect(const char *path, bool create, struct store **store, struct error *error);
