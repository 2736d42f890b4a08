#include "ca/store/postgresql/pipeline.h"

#include <endian.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "ca/store/postgresql/link.h"
#include "tnlist/base/text.h"

enum {
    MOST_PARAMETERS = 24,
    BINARY_FORMAT = 1,
    USES_OF_A_PLAN = 4096,
};

#define LOCK_NOT_AVAILABLE "55P03"

/* Whatever the server, the database or the role would have them be. */
static const char settings[] =
    "SELECT set_config(name, setting, false) FROM (VALUES"
    " ('synchronous_commit',"
    "  CASE current_setting('synchronous_commit') WHEN 'remote_apply' THEN 'remote_apply' ELSE 'on' END),"
    " ('default_transaction_read_only', 'on')," /* so that nothing is written without the writer's lock */
    " ('default_transaction_isolation', 'read committed'), ('statement_timeout', '0'),"
    " ('lock_timeout', $1 || 's'),"

    /* That lock is the schema's, so no schema that is made later may come before it. */
    " ('search_path', coalesce(quote_ident(current_schema()), '')),"

    /* A machine that vanishes must not keep it. */
    " ('tcp_keepalives_idle', '10'), ('tcp_keepalives_interval', '5'), ('tcp_keepalives_count', '4'),"

    /* The statements are written for their indexes, and a plan must stay good as a table grows a millionfold. */
    " ('plan_cache_mode', 'force_generic_plan'), ('cursor_tuple_fraction', '1'), ('jit', 'off'),"
    " ('enable_seqscan', 'off'), ('enable_bitmapscan', 'off'), ('enable_hashjoin', 'off'),"
    " ('enable_mergejoin', 'off'), ('enable_material', 'off'), ('max_parallel_workers_per_gather', '0')"
    ") AS wanted (name, setting)";

struct parameters {
    int count;
    Oid types[MOST_PARAMETERS];
    const char *data[MOST_PARAMETERS];
    int sizes[MOST_PARAMETERS];
    int formats[MOST_PARAMETERS];
    uint64_t integers[MOST_PARAMETERS];
};

bool pipeline_init(struct pipeline *pipeline, const struct database *database, struct error *error)
{
    *pipeline = (struct pipeline){.lock = PTHREAD_MUTEX_INITIALIZER, .socket = -1};
    return database_copy(database, &pipeline->database, error);
}

void pipeline_free(struct pipeline *pipeline)
{
    pipeline_disconnect(pipeline);
    database_free(&pipeline->database);
}

void pipeline_disconnect(struct pipeline *pipeline)
{
    if (pipeline->link != NULL)
        pq.finish(pipeline->link);
    pipeline->link = NULL;
    pipeline->prepared_count = pipeline->queued = 0;
    pthread_mutex_lock(&pipeline->lock);
    if (pipeline->socket >= 0)
        close(pipeline->socket);
    pipeline->socket = -1;
    pthread_mutex_unlock(&pipeline->lock);
}

void pipeline_interrupt(struct pipeline *pipeline)
{
    pthread_mutex_lock(&pipeline->lock);
    pipeline->is_interrupted = true;
    if (pipeline->socket >= 0)
        shutdown(pipeline->socket, SHUT_RDWR);
    pthread_mutex_unlock(&pipeline->lock);
}

/* Refuses a pipeline that was interrupted, and lets a later interruption reach the connection if there is one. */
static bool admit_interruption(struct pipeline *pipeline, struct error *error)
{
    pthread_mutex_lock(&pipeline->lock);

    bool ok = !pipeline->is_interrupted || fail(error, REASON_STORE_ERROR, "the connection was given up");
    if (ok && pipeline->link != NULL) {
        pipeline->socket = fcntl(pq.socket(pipeline->link), F_DUPFD_CLOEXEC, 0);
        ok = pipeline->socket >= 0 || fail(error, REASON_STORE_ERROR, "too many files are open");
    }
    pthread_mutex_unlock(&pipeline->lock);
    return ok;
}

static bool end_unless(bool ok, struct pipeline *pipeline, struct error *error)
{
    if (ok)
        return true;
    pipeline_disconnect(pipeline);
    return error->reason == REASON_STORE_ERROR && fail_in(error, "the store %s", pipeline->database.url);
}

bool pipeline_connect(struct pipeline *pipeline, struct error *error)
{
    const struct value values[] = {{.type = VALUE_INTEGER, .integer = LOCK_SECONDS}, {.type = VALUE_END}};
    bool ok = admit_interruption(pipeline, error) && link_open(&pipeline->database, &pipeline->link, error) &&
              admit_interruption(pipeline, error);

    return end_unless(ok, pipeline, error) && pipeline_command(pipeline, values, error, "%s", settings) &&
           pipeline_run(pipeline, ANSWER_SECONDS, NULL, error);
}

bool sql_is_query(const char *sql)
{
    return bytes_start_with(bytes_of(sql), "SELECT") || bytes_start_with(bytes_of(sql), "WITH");
}

/* PostgreSQL holds only text that is UTF-8 without NUL. To look for any other is to look for what no row has. */
static bool encode_text(struct bytes *text, bool is_stored, struct error *error)
{
    if (text->size == 0 || (text_is_utf8(*text) && memchr(text->data, '\0', text->size) == NULL))
        return true;
    if (is_stored)
        return fail(error, REASON_STORE_ERROR, "PostgreSQL cannot hold \"%.*s\", which is not UTF-8 or has a NUL",
                    BYTES_FORMAT(*text));
    *text = bytes_of("\x01");
    return true;
}

static bool encode(const struct value *values, bool are_stored, struct parameters *out, struct error *error)
{
    static const Oid types[VALUE_TYPE_COUNT] = {[VALUE_INTEGER] = 20, [VALUE_TEXT] = 25, [VALUE_BLOB] = 17};

    for (out->count = 0; values != NULL && values[out->count].type != VALUE_END; out->count++) {
        int i = out->count;
        struct bytes bytes = values[i].bytes;
        if (i == MOST_PARAMETERS || bytes.size > INT_MAX)
            return fail(error, REASON_INTERNAL_ERROR, "a statement is too large");
        if (values[i].type == VALUE_TEXT && !encode_text(&bytes, are_stored, error))
            return false;
        if (values[i].type == VALUE_INTEGER) {
            out->integers[i] = htobe64((uint64_t)values[i].integer);
            bytes = (struct bytes){(const uint8_t *)&out->integers[i], sizeof out->integers[i]};
        }
        out->types[i] = types[values[i].type];
        out->formats[i] = BINARY_FORMAT;
        out->sizes[i] = (int)bytes.size;
        out->data[i] = bytes.size > 0 ? (const char *)bytes.data : "";
        if (values[i].is_null)
            out->data[i] = NULL;
    }
    return true;
}

static bool check_connected(struct pipeline *pipeline, struct error *error)
{
    pipeline->was_refused = false;
    return pipeline->link != NULL || fail(error, REASON_STORE_ERROR, "the transaction has already failed");
}

static bool count_sent(struct pipeline *pipeline, int was_sent, struct error *error)
{
    pipeline->queued++;
    return was_sent == 1 || fail_link(pipeline->link, error);
}

/* MATERIALIZED hides the limit from the planner, which might else bet on reading a table in order until it is met. */
static bool prepare(struct pipeline *pipeline, const char *name, const char *sql, int most_rows,
                    const struct parameters *parameters, struct error *error)
{
    struct buffer text = {0};

    if (pipeline->prepared_count == PIPELINE_STATEMENTS)
        return fail(error, REASON_INTERNAL_ERROR, "there are too many different statements");
    pipeline->prepared[pipeline->prepared_count++] = sql;
    if (sql_is_query(sql))
        buffer_printf(&text, "WITH found AS MATERIALIZED (%s) SELECT * FROM found LIMIT %d", sql, most_rows);
    else
        buffer_append_text(&text, sql);

    bool ok = buffer_check(&text, error) &&
              count_sent(pipeline,
                         pq.sendPrepare(pipeline->link, name, buffer_text(&text), parameters->count, parameters->types),
                         error);
    buffer_free(&text);
    return ok;
}

/* A plan that suited a table of three rows would else last through a batch of a million. */
static bool renew_plans(struct pipeline *pipeline, struct error *error)
{
    return ++pipeline->uses % USES_OF_A_PLAN != 0 || pipeline_command(pipeline, NULL, error, "DISCARD PLANS");
}

bool pipeline_queue(struct pipeline *pipeline, const char *sql, const struct value *values, int most_rows,
                    struct error *error)
{
    struct parameters parameters;
    char name[sizeof "s18446744073709551615"];
    size_t index = 0;

    if (!renew_plans(pipeline, error))
        return false;
    while (index < pipeline->prepared_count && pipeline->prepared[index] != sql)
        index++;
    snprintf(name, sizeof name, "s%zu", index);

    bool ok = check_connected(pipeline, error) && encode(values, !sql_is_query(sql), &parameters, error) &&
              (index < pipeline->prepared_count || prepare(pipeline, name, sql, most_rows, &parameters, error)) &&
              count_sent(pipeline,
                         pq.sendQueryPrepared(pipeline->link, name, parameters.count, parameters.data, parameters.sizes,
                                              parameters.formats, BINARY_FORMAT),
                         error);
    return end_unless(ok, pipeline, error);
}

bool pipeline_command(struct pipeline *pipeline, const struct value *values, struct error *error, const char *format,
                      ...)
{
    struct parameters parameters;
    struct buffer text = {0};
    va_list arguments;

    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);

    bool ok = check_connected(pipeline, error) && buffer_check(&text, error) &&
              encode(values, false, &parameters, error) &&
              count_sent(pipeline,
                         pq.sendQueryParams(pipeline->link, buffer_text(&text), parameters.count, parameters.types,
                                            parameters.data, parameters.sizes, parameters.formats, BINARY_FORMAT),
                         error);
    buffer_free(&text);
    return end_unless(ok, pipeline, error);
}

/* Sends and receives at once, since the server stops reading when nobody takes its answers. */
static bool await_result(PGconn *link, int seconds, PGresult **result, struct error *error)
{
    while (pq.isBusy(link)) {
        int unsent = pq.flush(link);
        if (unsent < 0)
            return fail_link(link, error);
        if (!pq.isBusy(link))
            break;
        if (!link_wait(link, unsent > 0 ? POLLIN | POLLOUT : POLLIN, seconds, error))
            return false;
        if (pq.consumeInput(link) != 1)
            return fail_link(link, error);
    }
    *result = pq.getResult(link);
    return *result != NULL || pq.status(link) == CONNECTION_OK || fail_link(link, error);
}

static bool check_result(struct pipeline *pipeline, const PGresult *result, struct error *error)
{
    if (pq.resultStatus(result) == PGRES_COMMAND_OK || pq.resultStatus(result) == PGRES_TUPLES_OK)
        return true;

    const char *message = pq.resultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
    pipeline->was_refused = bytes_is(bytes_of(pq.resultErrorField(result, PG_DIAG_SEVERITY_NONLOCALIZED)), "ERROR");
    if (bytes_is(bytes_of(pq.resultErrorField(result, PG_DIAG_SQLSTATE)), LOCK_NOT_AVAILABLE))
        return fail(error, REASON_STORE_ERROR, "another process has been writing for over %d s; try again later",
                    LOCK_SECONDS);
    link_explain(message != NULL ? message : pq.errorMessage(pipeline->link), error);
    return false;
}

/* A NULL stands between the results of two statements. */
static bool read_results(struct pipeline *pipeline, int seconds, PGresult **last, struct error *error)
{
    for (PGresult *result; await_result(pipeline->link, seconds, &result, error);) {
        if (result == NULL)
            continue;
        if (pq.resultStatus(result) == PGRES_PIPELINE_SYNC) {
            pq.clear(result);
            return true;
        }
        pq.clear(*last);
        *last = result;
        if (!check_result(pipeline, result, error))
            return false;
    }
    return false;
}

bool pipeline_run(struct pipeline *pipeline, int seconds, PGresult **last, struct error *error)
{
    PGresult *result = NULL;
    bool ok = check_connected(pipeline, error) &&
              (pq.pipelineSync(pipeline->link) == 1 || fail_link(pipeline->link, error)) &&
              read_results(pipeline, seconds, &result, error);

    pipeline->queued = 0;
    if (ok && last != NULL)
        *last = result;
    else if (result != NULL)
        pq.clear(result);
    return end_unless(ok, pipeline, error);
}
