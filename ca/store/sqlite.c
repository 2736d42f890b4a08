#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <sqlite3.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "ca/store/engine.h"

enum {
    CACHED_STATEMENTS = 96,
    LONGEST_PAUSE_MILLISECONDS = 50,
    STATEMENT_JOURNAL_IN_MEMORY = 1 << 20,
};

struct statement {
    const char *sql;
    sqlite3_stmt *handle;
    bool is_running;
};

struct connection {
    struct store store;
    sqlite3 *database;
    bool is_in_transaction; /* as the caller sees it */
    atomic_bool is_interrupted;
    int waited;                                     /* milliseconds, for the present lock */
    struct statement statements[CACHED_STATEMENTS]; /* prepared once, and found by the address of their text */
};

static struct connection *connection_of(struct store *store)
{
    return (struct connection *)store;
}

static bool check(struct store *store, int status, struct error *error)
{
    sqlite3 *database = connection_of(store)->database;

    if (status == SQLITE_OK || status == SQLITE_ROW || status == SQLITE_DONE)
        return true;
    if (status == SQLITE_NOMEM)
        return fail_memory(error);

    char words[128];
    const char *path = sqlite3_db_filename(database, "main");
    bool has_cause = (status == SQLITE_IOERR || status == SQLITE_CANTOPEN) && sqlite3_system_errno(database) != 0;
    return fail(error, REASON_STORE_ERROR, "the store %s: %s%s%s", path != NULL ? path : "", sqlite3_errmsg(database),
                has_cause ? ": " : "",
                has_cause ? strerror_r(sqlite3_system_errno(database), words, sizeof words) : "");
}

/* After some errors SQLite rolls back by itself, and would then commit each further statement alone. */
static bool check_transaction(struct store *store, struct error *error)
{
    const struct connection *connection = connection_of(store);

    return !connection->is_in_transaction || sqlite3_get_autocommit(connection->database) == 0 ||
           fail(error, REASON_STORE_ERROR, "the transaction has already failed");
}

/* SQLite takes $1 for a name, and numbers its parameters as ?1. */
static bool prepare(struct store *store, const char *sql, struct statement *statement, struct error *error)
{
    char *text = strdup(sql);

    if (text == NULL)
        return fail_memory(error);
    for (char *mark = strchr(text, '$'); mark != NULL; mark = strchr(mark, '$'))
        *mark = '?';
    sqlite3_finalize(statement->handle);

    int status = sqlite3_prepare_v3(connection_of(store)->database, text, -1, SQLITE_PREPARE_PERSISTENT,
                                    &statement->handle, NULL);
    statement->sql = status == SQLITE_OK ? sql : NULL;
    free(text);
    return check(store, status, error);
}

/* The idle statement with that text, else an unused place, else any idle one. */
static struct statement *choose_statement(struct connection *connection, const char *sql)
{
    struct statement *idle = NULL;

    for (size_t i = 0; i < CACHED_STATEMENTS; i++) {
        struct statement *statement = &connection->statements[i];
        if (statement->is_running)
            continue;
        if (statement->sql == sql || statement->sql == NULL)
            return statement;
        idle = statement;
    }
    return idle;
}

static int bind(sqlite3_stmt *handle, int index, const struct value *value)
{
    const void *data = value->bytes.size > 0 ? (const void *)value->bytes.data : "";

    if (value->is_null)
        return sqlite3_bind_null(handle, index);
    if (value->type == VALUE_INTEGER)
        return sqlite3_bind_int64(handle, index, value->integer);
    if (value->type == VALUE_TEXT)
        return sqlite3_bind_text64(handle, index, data, value->bytes.size, SQLITE_STATIC, SQLITE_UTF8);
    return sqlite3_bind_blob64(handle, index, data, value->bytes.size, SQLITE_STATIC);
}

static bool start(struct store *store, const char *sql, const struct value *values, struct statement **started,
                  struct error *error)
{
    struct statement *statement = choose_statement(connection_of(store), sql);

    if (statement == NULL)
        return fail(error, REASON_INTERNAL_ERROR, "too many queries are running at once");
    if (!check_transaction(store, error) || (statement->sql != sql && !prepare(store, sql, statement, error)))
        return false;
    for (int i = 0; values[i].type != VALUE_END; i++)
        if (!check(store, bind(statement->handle, i + 1, &values[i]), error))
            return false;
    statement->is_running = true;
    *started = statement;
    return true;
}

static bool step(struct store *store, struct statement *statement, bool *has_row, struct error *error)
{
    int status = sqlite3_step(statement->handle);

    *has_row = status == SQLITE_ROW;
    return check(store, status, error);
}

static bool column_is_null(struct statement *statement, int column)
{
    return sqlite3_column_type(statement->handle, column) == SQLITE_NULL;
}

static int64_t column_integer(struct statement *statement, int column)
{
    return sqlite3_column_int64(statement->handle, column);
}

static bool column_bytes(struct statement *statement, int column, struct bytes *bytes, struct error *error)
{
    bytes->data = sqlite3_column_blob(statement->handle, column);
    if (bytes->data == NULL && sqlite3_errcode(sqlite3_db_handle(statement->handle)) == SQLITE_NOMEM)
        return fail_memory(error);
    bytes->size = (size_t)sqlite3_column_bytes(statement->handle, column);
    return true;
}

static void release(struct store *store, struct statement *statement)
{
    (void)store;
    sqlite3_reset(statement->handle);
    statement->is_running = false;
}

static bool execute(struct store *store, const char *sql, const struct value *values, struct error *error)
{
    struct statement *statement;

    if (!start(store, sql, values, &statement, error))
        return false;

    bool ok = check(store, sqlite3_step(statement->handle), error);
    release(store, statement);
    return ok;
}

static bool script(struct store *store, const char *sql, struct error *error)
{
    return check_transaction(store, error) &&
           check(store, sqlite3_exec(connection_of(store)->database, sql, NULL, NULL, NULL), error);
}

static bool begin(struct store *store, enum store_access access, struct error *error)
{
    if (!script(store, access == STORE_WRITE ? "BEGIN IMMEDIATE" : "BEGIN", error))
        return false;
    connection_of(store)->is_in_transaction = true;
    return true;
}

static bool commit(struct store *store, struct error *error)
{
    if (!script(store, "COMMIT", error))
        return false;
    connection_of(store)->is_in_transaction = false;
    return true;
}

/* It fails harmlessly if SQLite has rolled back already. */
static void rollback(struct store *store)
{
    sqlite3_exec(connection_of(store)->database, "ROLLBACK", NULL, NULL, NULL);
    connection_of(store)->is_in_transaction = false;
}

/* In place of SQLite's own timeout, which nothing can cut short. */
static int wait_for_lock(void *context, int earlier_pauses)
{
    struct connection *connection = context;
    int pause = earlier_pauses < LONGEST_PAUSE_MILLISECONDS / 2 ? 2 * earlier_pauses + 1 : LONGEST_PAUSE_MILLISECONDS;

    if (earlier_pauses == 0)
        connection->waited = 0;
    if (atomic_load(&connection->is_interrupted) || connection->waited >= LOCK_SECONDS * 1000)
        return false;
    connection->waited += sqlite3_sleep(pause);
    return true;
}

static void interrupt(struct store *store)
{
    atomic_store(&connection_of(store)->is_interrupted, true);
}

static void disconnect(struct store *store)
{
    struct connection *connection = connection_of(store);

    for (size_t i = 0; i < CACHED_STATEMENTS; i++)
        sqlite3_finalize(connection->statements[i].handle);
    sqlite3_close(connection->database);
    free(connection);
}

/*
 * In a large store each certificate changes a page of its own in five indexes. With the default cache of 2 MiB, a
 * transaction's pages are written out and read back several times, and the log is checkpointed after each commit.
 */
static bool expect_batch(struct store *store, struct error *error)
{
    return script(store, "PRAGMA cache_size = -65536; PRAGMA wal_autocheckpoint = 15000", error);
}

static const struct engine sqlite_engine = {
    .execute = execute,
    .start = start,
    .step = step,
    .is_null = column_is_null,
    .integer = column_integer,
    .bytes = column_bytes,
    .release = release,
    .script = script,
    .begin = begin,
    .commit = commit,
    .rollback = rollback,
    .close = disconnect,
    .interrupt = interrupt,
    .expect_batch = expect_batch,
};

/* SQLite gives its journal the mode of the database. */
static bool check_file(const char *path, bool create, struct error *error)
{
    char words[128];
    int descriptor = create ? open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600) : -1;

    if (descriptor >= 0)
        close(descriptor);
    else if (create || access(path, R_OK) != 0)
        return fail(error, REASON_STORE_ERROR, "the store %s: %s", path, strerror_r(errno, words, sizeof words));
    return true;
}

/* Both only save time, so it does not matter if SQLite is in use already and declines. By default a statement's undo
 * log moves to a file at 64 KiB, which one INSERT reaches, and every allocation takes a process-wide lock. */
static void tune_library(void)
{
    sqlite3_config(SQLITE_CONFIG_STMTJRNL_SPILL, STATEMENT_JOURNAL_IN_MEMORY);
    sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
}

bool sqlite_connect(const char *path, bool create, struct store **store, struct error *error)
{
    static pthread_once_t tuned = PTHREAD_ONCE_INIT;

    pthread_once(&tuned, tune_library);
    *store = NULL;
    if (!check_file(path, create, error))
        return false;

    struct connection *connection = calloc(1, sizeof *connection);
    if (connection == NULL)
        return fail_memory(error);
    connection->store = (struct store){.engine = &sqlite_engine, .dialect = DIALECT_SQLITE};
    *store = &connection->store;

    /* The write-ahead log lets a server read while a certificate is issued; FULL syncs it at every commit. */
    int status = sqlite3_open_v2(path, &connection->database, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, NULL);
    return check(*store, status, error) &&
           check(*store, sqlite3_busy_handler(connection->database, wait_for_lock, connection), error) &&
           (!create || script(*store, "PRAGMA journal_mode = WAL", error)) &&
           script(*store,
                  "PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON; PRAGMA trusted_schema = OFF;"
                  "PRAGMA journal_size_limit = 67108864",
                  error);
}
