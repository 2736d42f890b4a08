/* The CA's database. All SQL lives in this folder; each other header here covers one kind of thing that it holds. */
#pragma once

#include "ca/store/database.h"

/* One connection, for one thread at a time. */
struct store;

/* Creating never touches an existing file. Opening refuses a schema that is newer than this program. */
MUST_CHECK bool store_create(const char *path, struct store **store, struct error *error);
MUST_CHECK bool store_open(const char *path, struct store **store, struct error *error);

/*
 * The same for a store on PostgreSQL. A connection that breaks is made again, though never within a transaction, and
 * is used only if it finds this schema version, and the log as it was at first or longer.
 */
MUST_CHECK bool store_connect(const struct database *database, struct store **store, struct error *error);

/* Never waits. */
void store_close(struct store *store);

/* Has the last failure left it without a connection? Never so for SQLite. */
bool store_is_lost(const struct store *store);

/* For another thread: a call that waits, for a lock or for PostgreSQL, fails at once, and so does every later one. */
void store_interrupt(struct store *store);

/* Trades some tens of megabytes for speed, when many large transactions are to come. Each stays as durable. */
MUST_CHECK bool store_expect_batch(struct store *store, struct error *error);

enum store_access {
    STORE_READ,  /* sees one moment, and delays nobody */
    STORE_WRITE, /* waits until it is the only writer, and checks the schema's version */
};

MUST_CHECK bool store_begin(struct store *store, enum store_access access, struct error *error);

/*
 * Commits durably if `ok`, and otherwise rolls back: `return store_finish(store, store_begin(...) && ..., error);`
 * After REASON_STORE_ERROR the change may have been made all the same.
 */
MUST_CHECK bool store_finish(struct store *store, bool ok, struct error *error);
void store_rollback(struct store *store);
