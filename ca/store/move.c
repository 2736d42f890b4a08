#include "ca/store/move.h"

#include <string.h>

#include "ca/store/copy.h"
#include "ca/store/query.h"
#include "ca/store/schema.h"
#include "ca/store/tables.h"

#define RETIRED "retired_"

/* No table has this name, so it is what SQLite reports to whoever uses a view of it. Earlier releases show it too. */
#define NOTICE "\" This CA has moved to PostgreSQL. Restart this process, or finish `stirca store migrate`\""

static bool lock_target(struct move *move, struct error *error)
{
    return store_begin(move->target, STORE_WRITE, error) && schema_exists(move->target, &move->is_target_taken, error);
}

static bool check_may_create(struct store *target, const struct database *database, struct error *error)
{
    bool may;

    return store_has_row(target, "SELECT 1 WHERE has_schema_privilege(current_schema(), 'CREATE')", NO_VALUES, &may,
                         error) &&
           (may ||
            fail(error, REASON_STORE_ERROR,
                 "the store %s has no schema on the search_path in which this role may make tables; let the role "
                 "own the database, or make it one with CREATE SCHEMA NAME AUTHORIZATION ROLE",
                 database->url));
}

bool move_open_target(struct move *move, const struct database *database, struct error *error)
{
    return postgresql_connect(database, &move->target, error) && lock_target(move, error) &&
           (move->is_target_taken ? schema_check(move->target, error)
                                  : check_may_create(move->target, database, error)) &&
           store_has_row(move->target, "SELECT 1 WHERE current_setting('fsync') = 'off'", NO_VALUES, &move->is_unsynced,
                         error);
}

bool move_open_source(struct move *move, const char *path, struct log_head *retired_at, struct error *error)
{
    bool is_retired;

    *retired_at = (struct log_head){0};
    if (!sqlite_connect(path, false, &move->source, error) || !store_begin(move->source, STORE_WRITE, error) ||
        !store_has_row(move->source, "SELECT 1 FROM sqlite_schema WHERE name = '" RETIRED "audit_log'", NO_VALUES,
                       &is_retired, error))
        return false;
    if (!is_retired)
        return schema_check(move->source, error);

    struct rows rows =
        rows_select(move->source, "SELECT sequence, sha256 FROM " RETIRED "audit_log ORDER BY sequence DESC LIMIT 1",
                    NO_VALUES, error);
    if (rows_next(&rows)) {
        retired_at->sequence = rows_integer(&rows, 0);
        rows_text(&rows, 1, retired_at->sha256, sizeof retired_at->sha256);
    }
    return rows_end(&rows);
}

bool move_copy(struct move *move, struct error *error)
{
    return store_finish(move->target,
                        (!move->is_target_taken || schema_drop(move->target, error)) &&
                            copy_store(move->source, move->target, error),
                        error);
}

bool move_retire_source(struct move *move, struct error *error)
{
    struct buffer sql = {0};

    for (size_t i = 0; i < TABLE_COUNT; i++)
        buffer_printf(&sql, "ALTER TABLE %s RENAME TO " RETIRED "%s;", tables[i].name, tables[i].name);
    for (size_t i = 0; i < TABLE_COUNT; i++)
        buffer_printf(&sql, "CREATE VIEW %s AS SELECT * FROM " NOTICE ";", tables[i].name);

    bool ok = buffer_check(&sql, error) && move->source->engine->script(move->source, buffer_text(&sql), error);
    buffer_free(&sql);
    return store_finish(move->source, ok, error);
}

bool move_undo_copy(struct move *move, const struct log_head *head, struct error *error)
{
    struct log_head found = {0};

    store_rollback(move->target);

    bool ok = lock_target(move, error) && (!move->is_target_taken || log_read_head(move->target, &found, error)) &&
              (!move->is_target_taken || strcmp(found.sha256, head->sha256) != 0 || schema_drop(move->target, error));
    return store_finish(move->target, ok, error);
}

void move_end(struct move *move)
{
    store_close(move->source);
    store_close(move->target);
    *move = (struct move){0};
}
