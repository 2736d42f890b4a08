/* What a database must provide to hold the store. The SQL above it is common to SQLite and PostgreSQL. */
#pragma once

#include "ca/store/log.h"
#include "tnlist/base/bytes.h"

enum {
    LOCK_SECONDS = 120 /* that a writer waits for the others to finish */
};

enum value_type {
    VALUE_END,
    VALUE_INTEGER,
    VALUE_TEXT,
    VALUE_BLOB,
    VALUE_TYPE_COUNT
};

/* Even NULL has a type, and a statement's parameter always has the same one. */
struct value {
    enum value_type type;
    bool is_null;
    int64_t integer;
    struct bytes bytes;
};

struct statement;

struct engine {
    /*
     * `sql` has parameters $1, $2..., and is known by its address, so it never changes. `values` ends with VALUE_END
     * and lasts until `release`. The caller of `execute` wants no rows, so a failure may show only at a later call of
     * the same transaction.
     */
    bool (*execute)(struct store *store, const char *sql, const struct value *values, struct error *error);
    bool (*start)(struct store *store, const char *sql, const struct value *values, struct statement **statement,
                  struct error *error);
    bool (*step)(struct store *store, struct statement *statement, bool *has_row, struct error *error);
    bool (*is_null)(struct statement *statement, int column);
    int64_t (*integer)(struct statement *statement, int column); /* 0 for NULL */
    bool (*bytes)(struct statement *statement, int column, struct bytes *bytes, struct error *error);
    void (*release)(struct store *store, struct statement *statement);

    /* Runs statements without parameters or results. A semicolon occurs only between two of them. */
    bool (*script)(struct store *store, const char *sql, struct error *error);
    bool (*begin)(struct store *store, enum store_access access, struct error *error);
    bool (*commit)(struct store *store, struct error *error);
    void (*rollback)(struct store *store);
    void (*close)(struct store *store);
    void (*interrupt)(struct store *store);

    /* NULL unless there is a connection that can break. */
    bool (*is_lost)(const struct store *store);

    /* NULL unless there is something to tune. */
    bool (*expect_batch)(struct store *store, struct error *error);
};

enum dialect {
    DIALECT_SQLITE,
    DIALECT_POSTGRESQL,
};

/* An engine's own connection begins with this. */
struct store {
    const struct engine *engine;
    enum dialect dialect;
    bool has_schema; /* once that has been found or made; every writer then checks its version anew */

    /* Unless it is NULL, the engine uses no later connection before this has passed, within a transaction. */
    bool (*recognize)(struct store *store, struct error *error);
    struct log_head landmark; /* by which it does so: the log's last entry at the first connection */
};

/* With either, `*store` is to be closed even on failure. */
MUST_CHECK bool sqlite_connect(const char *path, bool create, struct store **store, struct error *error);
MUST_CHECK bool postgresql_connect(const struct database *database, struct store **store, struct error *error);
