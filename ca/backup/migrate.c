#include "ca/backup/migrate.h"

#include <string.h>
#include <unistd.h>

#include "ca/audit/entry.h"
#include "ca/authority/location.h"
#include "ca/store/move.h"

#define ACTION "migrate"

static bool is_wanted(const struct migration *migration)
{
    return migration != NULL && migration->database.url[0] != '\0';
}

static bool fail_taken(const struct migration *migration, struct error *error)
{
    return fail(error, REASON_STORE_ERROR,
                "the store %s already holds a CA, and a CA is never overwritten; choose an empty database or, to use "
                "that CA from this machine, copy its folder here",
                migration->database.url);
}

static bool open_source(struct move *move, const char *folder, struct log_head *retired_at, struct error *error)
{
    char path[PATH_MAX];

    return path_join(folder, STORE_FILE, path, error) && move_open_source(move, path, retired_at, error);
}

static bool add_warnings(const struct move *move, const char *folder, struct migration *migration, struct error *error)
{
    return (migration->database.password.size == 0 ||
            add_warning(&migration->warnings, error,
                        "the database's password is kept in %s/" DATABASE_PASSWORD_FILE
                        " (mode 0600), and in no backup; delete that file if you prefer PGPASSWORD or ~/.pgpass",
                        folder)) &&
           (!move->is_unsynced ||
            add_warning(&migration->warnings, error,
                        "the PostgreSQL server has fsync = off, so a power cut can lose what was issued or revoked"));
}

bool migrate_check_vacant(const struct migration *migration, struct error *error)
{
    struct move move = {0};
    bool ok = !is_wanted(migration) || (move_open_target(&move, &migration->database, error) &&
                                        (!move.is_target_taken || fail_taken(migration, error)));

    move_end(&move);
    return ok;
}

static bool remove_source(struct move *move, const char *folder, struct error *error)
{
    char path[PATH_MAX];

    store_close(move->source);
    move->source = NULL;
    return path_join(folder, STORE_FILE, path, error) && (unlink(path) == 0 || fail_file(error, "remove", path));
}

/* Even a commit that failed may have been made. */
static bool commit_both(struct move *move, struct staged_folder *folder, const struct migration *migration,
                        struct error *error)
{
    struct error cause;

    if (move_copy(move, error) && remove_source(move, folder->path, error) && folder_commit(folder, error))
        return true;
    if (!folder->is_in_place && !move_undo_copy(move, &migration->log, &cause))
        error_set(error, error->reason, "%s; if the database now has the CA's tables, drop them before you try again",
                  error->message);
    return false;
}

bool migrate_commit_folder(struct staged_folder *folder, struct migration *migration, struct error *error)
{
    struct move move = {0};
    struct log_head retired_at;
    bool named_one;

    if (!is_wanted(migration))
        return folder_commit(folder, error);

    bool ok =
        open_source(&move, folder->path, &retired_at, error) && log_read_head(move.source, &migration->log, error) &&
        location_keep_password(folder->path, &migration->database, error) &&
        location_write(folder->path, migration->database.url, &named_one, error) &&
        move_open_target(&move, &migration->database, error) &&
        (!move.is_target_taken || fail_taken(migration, error)) &&
        add_warnings(&move, folder->destination, migration, error) && commit_both(&move, folder, migration, error);
    move_end(&move);
    return ok;
}

static bool note_if_migration(void *is_migration, const struct log_head *row, struct bytes entry, struct error *error)
{
    (void)row;
    (void)error;
    *(bool *)is_migration = bytes_contain(entry, "\"action\":\"" ACTION "\"");
    return true;
}

/* What a run that was stopped leaves: a beginning of our log, then the entry of the migration, and nothing since. */
static bool check_is_unused_copy(const struct move *move, const struct migration *migration, struct error *error)
{
    struct log_head head;
    struct log_head before;
    bool is_migration = false;
    bool is_ours;

    return log_read_head(move->target, &head, error) &&
           log_each(move->target, head.sequence - 1, note_if_migration, &is_migration, error) &&
           log_read_digest(move->target, head.sequence - 1, &before, error) &&
           log_has_entry(move->source, &before, &is_ours, error) &&
           ((is_migration && is_ours) || fail_taken(migration, error));
}

static bool log_migration(struct authority *authority, struct store *store, const char *url, int64_t now,
                          struct error *error)
{
    struct authority view = *authority;
    struct audit_entry entry;

    view.store = store;
    if (!audit_begin(&view, ACTION, now, &entry, error))
        return false;
    json_write_text(&entry.json, "store", url);
    return audit_end(&view, &entry, true, error);
}

/* The entry is committed in the source only as that is retired, so a run that is stopped leaves no trace there. */
static bool copy_and_retire(struct authority *authority, struct move *move, struct migration *migration, int64_t now,
                            struct error *error)
{
    return (!move->is_target_taken || check_is_unused_copy(move, migration, error)) &&
           log_migration(authority, move->source, migration->database.url, now, error) &&
           log_read_head(move->source, &migration->log, error) && move_copy(move, error) &&
           move_retire_source(move, error);
}

/* A retired store is never copied again: the CA may have revoked certificates elsewhere since. */
static bool check_retired_to(const struct move *move, const struct migration *migration, struct error *error)
{
    bool is_there = false;

    return (!move->is_target_taken || log_has_entry(move->target, &migration->log, &is_there, error)) &&
           (is_there || fail(error, REASON_STORE_ERROR,
                             "this CA has moved already, but not to %s; give the database that it moved to",
                             migration->database.url));
}

static bool open_target(struct move *move, const char *folder, const struct database *typed, struct error *error)
{
    struct database database;
    bool ok = database_copy(typed, &database, error) && location_read_password(folder, &database, error) &&
              move_open_target(move, &database, error);

    database_free(&database);
    return ok;
}

/* To find this out after the old store is retired would leave the CA out of use. */
static bool check_folder_writable(const char *folder, const struct database *database, struct error *error)
{
    char path[PATH_MAX];

    return path_join(folder, CONFIGURATION_FILE, path, error) && file_check_writable(path, error) &&
           (database->password.size == 0 ||
            (path_join(folder, DATABASE_PASSWORD_FILE, path, error) && file_check_writable(path, error)));
}

/* The settings change last. Were they first, a process that still had the old store open could write to it. */
static bool move_from_folder(struct authority *authority, struct migration *migration, int64_t now, struct error *error)
{
    struct move move = {0};
    const char *folder = authority->folder;
    bool named_one;
    bool ok = check_folder_writable(folder, &migration->database, error) &&
              open_target(&move, folder, &migration->database, error) &&
              open_source(&move, folder, &migration->log, error) && add_warnings(&move, folder, migration, error) &&
              (migration->log.sequence != 0 ? check_retired_to(&move, migration, error)
                                            : copy_and_retire(authority, &move, migration, now, error));

    ok = ok && ((location_keep_password(folder, &migration->database, error) &&
                 location_write(folder, migration->database.url, &named_one, error)) ||
                fail_in(error, "the CA is in the database, and out of use until this command is run again"));
    move_end(&move);
    return ok;
}

static bool check_is_there(struct authority *authority, struct migration *migration, struct error *error)
{
    migration->was_there = true;
    if (strcmp(authority->configuration.store_url, migration->database.url) != 0)
        return fail(error, REASON_USAGE,
                    "the CA is on PostgreSQL already, at %s; to move it on, use `stirca backup` and `stirca restore`",
                    authority->configuration.store_url);
    return authority_connect(authority, &authority->store, error) &&
           log_read_head(authority->store, &migration->log, error);
}

bool migrate_authority(const char *folder, struct migration *migration, int64_t now, struct error *error)
{
    struct authority authority;
    bool ok = authority_read_settings(folder, &authority, error) &&
              (authority.configuration.store_url[0] != '\0' ? check_is_there(&authority, migration, error)
                                                            : move_from_folder(&authority, migration, now, error));

    authority_close(&authority);
    return ok;
}

void migration_free(struct migration *migration)
{
    database_free(&migration->database);
    strings_free(&migration->warnings);
}
