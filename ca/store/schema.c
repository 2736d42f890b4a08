#include "ca/store/schema.h"

#include <inttypes.h>
#include <string.h>

#include "ca/store/query.h"
#include "ca/store/tables.h"

enum {
    SCHEMA_VERSION = 1
};

/* "C" orders text by its bytes, as SQLite does, whatever the database's own collation. */
static const char *const type_names[][VALUE_TYPE_COUNT] = {
    [DIALECT_SQLITE] = {[VALUE_INTEGER] = "INTEGER", [VALUE_TEXT] = "TEXT", [VALUE_BLOB] = "BLOB"},
    [DIALECT_POSTGRESQL] = {[VALUE_INTEGER] = "bigint", [VALUE_TEXT] = "text COLLATE \"C\"", [VALUE_BLOB] = "bytea"},
};

typedef void table_writer(const struct table_definition *table, enum dialect dialect, struct buffer *sql);

static bool run_for_tables(struct store *store, table_writer *write, struct error *error)
{
    struct buffer sql = {0};

    for (size_t i = 0; i < TABLE_COUNT; i++)
        write(&tables[i], store->dialect, &sql);

    bool ok = buffer_check(&sql, error) && store->engine->script(store, buffer_text(&sql), error);
    buffer_free(&sql);
    return ok;
}

/* SQLite takes keys and references only here. PostgreSQL takes no reference to a table that is yet to come. */
static void write_table(const struct table_definition *table, enum dialect dialect, struct buffer *sql)
{
    buffer_printf(sql, "CREATE TABLE %s (", table->name);
    for (const struct column *column = table->columns; column->name != NULL; column++) {
        buffer_printf(sql, "%s %s%s", column->name, type_names[dialect][column->type],
                      column->presence == NOT_NULL ? " NOT NULL" : "");
        if (dialect == DIALECT_SQLITE && column->references != NULL)
            buffer_printf(sql, " REFERENCES %s", column->references);
        buffer_append_text(sql, ", ");
    }
    if (table->unique != NULL)
        buffer_printf(sql, "UNIQUE (%s), ", table->unique);
    buffer_printf(sql, "PRIMARY KEY (%s))", table->key);
    if (dialect == DIALECT_SQLITE)
        buffer_append_text(sql, table->is_narrow ? " STRICT, WITHOUT ROWID" : " STRICT");
    buffer_append_byte(sql, ';');
}

/* SQLite ends every index with the row's id unasked, and the queries that are ordered by id count on that. */
static void write_indexes(const struct table_definition *table, enum dialect dialect, struct buffer *sql)
{
    bool lacks_id = dialect == DIALECT_POSTGRESQL && strcmp(table->key, "id") == 0;

    for (const struct index *index = table->indexes; index->name != NULL; index++) {
        buffer_printf(sql, "CREATE %sINDEX %s ON %s (%s%s)", index->is_unique ? "UNIQUE " : "", index->name,
                      table->name, index->columns, lacks_id && !index->is_unique ? ", id" : "");
        if (index->condition != NULL)
            buffer_printf(sql, " WHERE %s", index->condition);
        buffer_append_byte(sql, ';');
    }
    for (const struct column *column = table->columns; column->name != NULL; column++)
        if (dialect == DIALECT_POSTGRESQL && column->references != NULL)
            buffer_printf(sql, "ALTER TABLE %s ADD FOREIGN KEY (%s) REFERENCES %s;", table->name, column->name,
                          column->references);
}

static void write_drop(const struct table_definition *table, enum dialect dialect, struct buffer *sql)
{
    (void)dialect;
    buffer_printf(sql, "%s%s", sql->size == 0 ? "DROP TABLE " : ", ", table->name);
}

bool schema_create_tables(struct store *store, struct error *error)
{
    return run_for_tables(store, write_table, error);
}

bool schema_create_indexes(struct store *store, struct error *error)
{
    return run_for_tables(store, write_indexes, error);
}

bool schema_create(struct store *store, struct error *error)
{
    return schema_create_tables(store, error) && schema_create_indexes(store, error) &&
           store_execute(store, "INSERT INTO schema_version VALUES ($1)", VALUES(integer_value(SCHEMA_VERSION)), error);
}

bool schema_drop(struct store *store, struct error *error)
{
    return run_for_tables(store, write_drop, error);
}

bool schema_exists(struct store *store, bool *exists, struct error *error)
{
    int64_t count;
    bool ok =
        store_select_integer(store,
                             "SELECT count(*) FROM pg_class WHERE relname IN ('schema_version', 'issuers')"
                             " AND relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())",
                             NO_VALUES, &count, error);

    *exists = count == 2;
    return ok;
}

bool schema_check(struct store *store, struct error *error)
{
    int64_t version;

    if (!store_select_integer(store, "SELECT max(version) FROM schema_version", NO_VALUES, &version, error))
        return false;
    return version == SCHEMA_VERSION ||
           fail(error, REASON_STORE_ERROR,
                "the store has schema version %" PRId64 ", and this stirca knows version %d; %s", version,
                SCHEMA_VERSION, version > SCHEMA_VERSION ? "upgrade stirca" : "restore a backup");
}
