/*
 * A pipeline of statements to PostgreSQL. They are queued, and go out together when an answer is wanted. Any failure
 * ends the connection, and with it the transaction, so there is never a half-known state to recover from.
 */
#pragma once

#include <pthread.h>

#include "ca/store/engine.h"
#include "ca/store/postgresql/libpq.h"

enum {
    ANSWER_SECONDS = LOCK_SECONDS + 10, /* for any answer */
    PIPELINE_STATEMENTS = 256,
};

struct pipeline {
    struct database database;
    PGconn *link; /* NULL while there is no connection */
    const char *prepared[PIPELINE_STATEMENTS];
    size_t prepared_count;
    size_t uses;      /* of those */
    size_t queued;    /* statements whose outcome has not been read */
    bool was_refused; /* the last failure was the server's own "no", and not a break */

    pthread_mutex_t lock; /* for the two below, which another thread may use */
    int socket;           /* a duplicate, since libpq closes its own when it likes; or -1 */
    bool is_interrupted;
};

/* It does not connect. Free it even on failure. */
MUST_CHECK bool pipeline_init(struct pipeline *pipeline, const struct database *database, struct error *error);
void pipeline_free(struct pipeline *pipeline);

MUST_CHECK bool pipeline_connect(struct pipeline *pipeline, struct error *error);
void pipeline_disconnect(struct pipeline *pipeline);

/* As store_interrupt. */
void pipeline_interrupt(struct pipeline *pipeline);

/* A query, which changes nothing, and not an INSERT, UPDATE or DELETE? */
bool sql_is_query(const char *sql);

/* Queues a statement that is prepared once. Of a query's rows only the first `most_rows` come, which never varies. */
MUST_CHECK bool pipeline_queue(struct pipeline *pipeline, const char *sql, const struct value *values, int most_rows,
                               struct error *error);

/* Queues a command that is not worth preparing. `values` may be NULL. */
MUST_CHECK PRINTF_LIKE(4) bool pipeline_command(struct pipeline *pipeline, const struct value *values,
                                                struct error *error, const char *format, ...);

/* Runs all that is queued. Unless it is NULL, `last` gets the last statement's result, in binary, to be cleared. */
MUST_CHECK bool pipeline_run(struct pipeline *pipeline, int seconds, PGresult **last, struct error *error);
