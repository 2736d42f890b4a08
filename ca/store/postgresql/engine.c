/*
 * The store on PostgreSQL. A writer holds one lock from its first statement to its commit, and a reader one snapshot,
 * just as with SQLite.
 */
#include "ca/store/engine.h"

#include <stdlib.h>

#include "ca/store/postgresql/pipeline.h"
#include "tnlist/base/limits.h"

enum {
    FEW_ROWS = 32,
    MOST_FETCHED_ROWS = 4096,
    MOST_QUEUED = 2000,
    SCRIPT_SECONDS = 3600, /* it may index a whole table */
};

#define FETCH_SIZE (512 * KIB)
#define BEGIN_READING "BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY"

/* The first key spells "stir", and the second lets the CAs in other schemas of one database write meanwhile. */
#define TAKE_WRITERS_LOCK                                                                                              \
    "SELECT pg_advisory_xact_lock(1937009010,"                                                                         \
    " coalesce((SELECT oid::int FROM pg_namespace WHERE nspname = current_schema()), 0))"

enum transaction {
    TRANSACTION_NONE,
    TRANSACTION_CURSORS, /* begun only because a cursor needs one, and ended with the last of them */
    TRANSACTION_READ,
    TRANSACTION_WRITE,
};

struct connection {
    struct store store;
    struct pipeline pipeline;
    enum transaction transaction; /* as the caller sees it: it outlasts a break, until it is rolled back */
    unsigned int running;         /* statements */
    unsigned int cursors;         /* of those; they end in the reverse order of their start */
};

struct statement {
    PGresult *rows;
    int row;
    unsigned int cursor; /* its number, or 0 if `rows` are all */
    int asked;           /* rows, by the last fetch */
};

static struct connection *connection_of(struct store *store)
{
    return (struct connection *)store;
}

static void rollback(struct store *store)
{
    struct connection *connection = connection_of(store);
    struct error ignored;

    if (connection->transaction != TRANSACTION_NONE &&
        pipeline_command(&connection->pipeline, NULL, &ignored, "ROLLBACK"))
        (void)!pipeline_run(&connection->pipeline, ANSWER_SECONDS, NULL, &ignored); /* else disconnecting has done it */
    connection->transaction = TRANSACTION_NONE;
}

static bool reconnect(struct connection *connection, struct error *error)
{
    struct store *store = &connection->store;

    if (!pipeline_connect(&connection->pipeline, error))
        return false;
    if (store->recognize == NULL)
        return true;
    connection->transaction = TRANSACTION_READ;

    bool ok = pipeline_command(&connection->pipeline, NULL, error, BEGIN_READING) && store->recognize(store, error);
    rollback(store);
    if (!ok)
        pipeline_disconnect(&connection->pipeline);
    return ok;
}

typedef bool attempt(struct connection *connection, const void *context, struct error *error);

/* Only use shows that an idle connection has broken. Nothing is lost by then trying once more, on a new one. */
static bool try_connected(struct connection *connection, attempt *try, const void *context, struct error *error)
{
    struct pipeline *pipeline = &connection->pipeline;

    if (connection->transaction != TRANSACTION_NONE)
        return try(connection, context, error);
    if (pipeline->link != NULL) {
        if (try(connection, context, error))
            return true;
        if (pipeline->was_refused || error->reason != REASON_STORE_ERROR)
            return false;
    }
    return reconnect(connection, error) && try(connection, context, error);
}

static bool try_begin(struct connection *connection, const void *access, struct error *error)
{
    static const struct value none = {.type = VALUE_END};
    struct pipeline *pipeline = &connection->pipeline;

    if (*(const enum store_access *)access == STORE_READ)
        return pipeline_command(pipeline, NULL, error, BEGIN_READING) &&
               pipeline_run(pipeline, ANSWER_SECONDS, NULL, error);

    /* Each later statement sees all that the writers before it committed. */
    return pipeline_command(pipeline, NULL, error, "BEGIN ISOLATION LEVEL READ COMMITTED, READ WRITE") &&
           pipeline_queue(pipeline, TAKE_WRITERS_LOCK, &none, 1, error) &&
           pipeline_run(pipeline, ANSWER_SECONDS, NULL, error);
}

static bool begin(struct store *store, enum store_access access, struct error *error)
{
    struct connection *connection = connection_of(store);

    if (connection->transaction != TRANSACTION_NONE || connection->running > 0)
        return fail(error, REASON_INTERNAL_ERROR, "a transaction cannot begin within another, or within a query");
    if (!try_connected(connection, try_begin, &access, error))
        return false;
    connection->transaction = access == STORE_WRITE ? TRANSACTION_WRITE : TRANSACTION_READ;
    return true;
}

static bool commit(struct store *store, struct error *error)
{
    struct connection *connection = connection_of(store);
    struct pipeline *pipeline = &connection->pipeline;
    bool has_written = connection->transaction == TRANSACTION_WRITE;
    PGresult *result = NULL;

    connection->transaction = TRANSACTION_NONE;
    if (!pipeline_command(pipeline, NULL, error, "COMMIT"))
        return false;
    if (!pipeline_run(pipeline, ANSWER_SECONDS, &result, error))
        return has_written && !pipeline->was_refused &&
               fail_in(error, "the commit was not confirmed, so the change may or may not have been made; look before "
                              "you repeat it");

    bool ok = bytes_is(bytes_of(pq.cmdStatus(result)), "COMMIT") ||
              fail(error, REASON_STORE_ERROR, "the store %s rolled the change back", pipeline->database.url);
    pq.clear(result);
    return ok;
}

static bool check_writing(const struct connection *connection, struct error *error)
{
    return connection->transaction == TRANSACTION_WRITE ||
           fail(error, REASON_INTERNAL_ERROR, "the store is changed only by its one writer");
}

static bool execute(struct store *store, const char *sql, const struct value *values, struct error *error)
{
    struct pipeline *pipeline = &connection_of(store)->pipeline;

    return check_writing(connection_of(store), error) && pipeline_queue(pipeline, sql, values, FEW_ROWS + 1, error) &&
           (pipeline->queued < MOST_QUEUED || pipeline_run(pipeline, ANSWER_SECONDS, NULL, error));
}

static bool script(struct store *store, const char *sql, struct error *error)
{
    struct pipeline *pipeline = &connection_of(store)->pipeline;
    bool ok = check_writing(connection_of(store), error);

    for (struct bytes rest = bytes_of(sql); ok && rest.size > 0;) {
        struct bytes command = bytes_split(&rest, ';');
        ok = pipeline_command(pipeline, NULL, error, "%.*s", BYTES_FORMAT(command));
    }
    return ok && pipeline_run(pipeline, SCRIPT_SECONDS, NULL, error);
}

static bool fetch(struct pipeline *pipeline, struct statement *statement, struct error *error)
{
    if (statement->asked < MOST_FETCHED_ROWS && pq.resultMemorySize(statement->rows) < FETCH_SIZE)
        statement->asked *= 2;
    pq.clear(statement->rows);
    statement->rows = NULL;
    return pipeline_command(pipeline, NULL, error, "FETCH %d FROM c%u", statement->asked, statement->cursor) &&
           pipeline_run(pipeline, ANSWER_SECONDS, &statement->rows, error);
}

struct query {
    const char *sql;
    const struct value *values;
    struct statement *statement;
};

/* A cursor lets the caller stop early, and run other statements between two rows. */
static bool open_cursor(struct connection *connection, const struct query *query, struct error *error)
{
    struct pipeline *pipeline = &connection->pipeline;
    struct statement *statement = query->statement;

    if (connection->transaction == TRANSACTION_NONE) {
        if (!pipeline_command(pipeline, NULL, error, BEGIN_READING))
            return false;
        connection->transaction = TRANSACTION_CURSORS;
    }
    statement->cursor = ++connection->cursors;
    statement->asked = FEW_ROWS;
    return pipeline_command(pipeline, query->values, error, "DECLARE c%u NO SCROLL CURSOR FOR %s", statement->cursor,
                            query->sql) &&
           fetch(pipeline, statement, error);
}

static bool try_few_rows(struct connection *connection, const void *context, struct error *error)
{
    const struct query *query = context;

    return pipeline_queue(&connection->pipeline, query->sql, query->values, FEW_ROWS + 1, error) &&
           pipeline_run(&connection->pipeline, ANSWER_SECONDS, &query->statement->rows, error);
}

static void release(struct store *store, struct statement *statement)
{
    struct connection *connection = connection_of(store);
    struct error ignored; /* the transaction then fails at its next statement */

    if (statement->cursor > 0) {
        connection->cursors--;
        if (connection->cursors == 0 && connection->transaction == TRANSACTION_CURSORS)
            rollback(store);
        else if (connection->transaction != TRANSACTION_NONE)
            (void)!pipeline_command(&connection->pipeline, NULL, &ignored, "CLOSE c%u", statement->cursor);
    }
    connection->running--;
    pq.clear(statement->rows);
    free(statement);
}

/* Most queries have few rows, and take one round trip on a kept plan. One that has more starts again, as a cursor. */
static bool start(struct store *store, const char *sql, const struct value *values, struct statement **started,
                  struct error *error)
{
    struct connection *connection = connection_of(store);
    struct query query = {sql, values, calloc(1, sizeof *query.statement)};
    bool is_query = sql_is_query(sql);

    if (query.statement == NULL)
        return fail_memory(error);
    query.statement->row = -1;
    connection->running++;

    bool ok = (is_query || check_writing(connection, error)) &&
              try_connected(connection, try_few_rows, &query, error) &&
              (!is_query || pq.ntuples(query.statement->rows) <= FEW_ROWS || open_cursor(connection, &query, error));
    if (ok)
        *started = query.statement;
    else
        release(store, query.statement);
    return ok;
}

static bool step(struct store *store, struct statement *statement, bool *has_row, struct error *error)
{
    if (++statement->row == statement->asked && statement->cursor > 0) {
        statement->row = 0;
        if (!fetch(&connection_of(store)->pipeline, statement, error))
            return false;
    }
    *has_row = statement->row < pq.ntuples(statement->rows);
    return true;
}

static bool column_is_null(struct statement *statement, int column)
{
    return pq.getisnull(statement->rows, statement->row, column) == 1;
}

static struct bytes field(const struct statement *statement, int column)
{
    return (struct bytes){(const uint8_t *)pq.getvalue(statement->rows, statement->row, column),
                          (size_t)pq.getlength(statement->rows, statement->row, column)};
}

/* Big-endian two's complement, of whatever width the expression has. */
static int64_t column_integer(struct statement *statement, int column)
{
    struct bytes bytes = field(statement, column);
    uint64_t value = bytes.size > 0 && bytes.data[0] > INT8_MAX ? UINT64_MAX : 0;

    for (size_t i = 0; i < bytes.size; i++)
        value = value << 8 | bytes.data[i];
    return (int64_t)value;
}

static bool column_bytes(struct statement *statement, int column, struct bytes *bytes, struct error *error)
{
    (void)error;
    *bytes = field(statement, column);
    return true;
}

static bool is_lost(const struct store *store)
{
    return ((const struct connection *)store)->pipeline.link == NULL;
}

static void interrupt(struct store *store)
{
    pipeline_interrupt(&connection_of(store)->pipeline);
}

static void disconnect(struct store *store)
{
    pipeline_free(&connection_of(store)->pipeline);
    free(store);
}

static const struct engine postgresql_engine = {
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
    .is_lost = is_lost,
    .interrupt = interrupt,
};

bool postgresql_connect(const struct database *database, struct store **store, struct error *error)
{
    struct connection *connection = calloc(1, sizeof *connection);

    *store = NULL;
    if (connection == NULL)
        return fail_memory(error);
    connection->store = (struct store){.engine = &postgresql_engine, .dialect = DIALECT_POSTGRESQL};
    *store = &connection->store;
    return pipeline_init(&connection->pipeline, database, error) && pipeline_connect(&connection->pipeline, error);
}
