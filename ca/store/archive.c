#include "ca/store/archive.h"

#include <limits.h>

#include "ca/store/copy.h"
#include "ca/store/query.h"

/* A table is filled before those that it refers to, and the source has checked its references already. */
static bool copy_from_database(struct store *store, const char *path, struct store **archive, struct error *error)
{
    if (!sqlite_connect(path, false, archive, error) ||
        !(*archive)->engine->script(*archive, "PRAGMA foreign_keys = OFF", error))
        return false;

    bool ok = store_begin(store, STORE_READ, error) && store_begin(*archive, STORE_WRITE, error) &&
              copy_store(store, *archive, error);
    store_rollback(store);
    return store_finish(*archive, ok, error);
}

static bool copy_from_file(struct store *store, const char *path, struct store **archive, struct error *error)
{
    return store_execute(store, "VACUUM INTO $1", VALUES(text_value(path)), error) && store_open(path, archive, error);
}

/* The copy has no write-ahead log, so it is complete as one file. */
bool archive_create(struct store *store, const char *path, struct store **archive, struct error *error)
{
    *archive = NULL;
    return (store->dialect == DIALECT_SQLITE ? copy_from_file : copy_from_database)(store, path, archive, error) &&
           store_execute(*archive, "CREATE TABLE archived_files (name TEXT PRIMARY KEY, content BLOB NOT NULL) STRICT",
                         NO_VALUES, error);
}

bool archive_add_file(struct store *archive, const char *name, struct bytes content, struct error *error)
{
    return store_execute(archive, "INSERT INTO archived_files (name, content) VALUES ($1, $2)",
                         VALUES(text_value(name), blob_value(content)), error);
}

static bool check_integrity(struct store *archive, struct error *error)
{
    struct rows rows = rows_select(archive, "PRAGMA integrity_check(1)", NO_VALUES, error);

    if (rows_next(&rows)) {
        struct bytes verdict = rows_bytes(&rows, 0);
        rows_require(&rows, bytes_is(verdict, "ok") ||
                                fail(error, REASON_INPUT_INVALID, "it is damaged: %.*s", BYTES_FORMAT(verdict)));
    }
    return rows_end(&rows);
}

static bool visit_files(struct store *archive, archived_file_visitor *visit, void *context, struct error *error)
{
    struct rows rows = rows_select(archive, "SELECT name, content FROM archived_files", NO_VALUES, error);
    char name[NAME_MAX + 1];

    while (rows_next(&rows)) {
        rows_text(&rows, 0, name, sizeof name);

        struct bytes content = rows_bytes(&rows, 1);
        rows_require(&rows, !rows.failed && visit(context, name, content, error));
    }
    return rows_end(&rows);
}

bool archive_unpack(struct store *archive, archived_file_visitor *visit, void *context, struct error *error)
{
    int64_t is_archive;

    if (!store_select_integer(archive, "SELECT count(*) FROM sqlite_schema WHERE name = 'archived_files'", NO_VALUES,
                              &is_archive, error))
        return false;
    if (is_archive == 0)
        return fail(error, REASON_INPUT_INVALID, "it is a store, not a backup: it has no keys or settings");

    /* The keys must not linger in the store's free pages. */
    return check_integrity(archive, error) && visit_files(archive, visit, context, error) &&
           archive->engine->script(
               archive, "PRAGMA secure_delete = ON; DROP TABLE archived_files; PRAGMA journal_mode = WAL", error);
}
