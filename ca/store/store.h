/* The CA's database. All SQL lives in this folder; each other header here covers one kind of thing that it holds. */
#pragma once

#include "tnlist/base/error.h"

/* One connection, for one thread at a time. */
struct store;

/* Creating never touches an existing file. Opening refuses a schema that is newer than this program. */
MUST_CHECK bool store_create(const char *path, struct store **store, struct error *error);
MUST_CHECK bool store_open(const char *path, struct store **store, struct error *error);
void store_close(struct store *store);

enum store_access {
    STORE_READ,  /* sees one moment, and delays nobody */
    STORE_WRITE, /* waits until it is the only writer */
};

MUST_CHECK bool store_begin(struct store *store, enum store_access access, struct error *error);

/* Commits durably if `ok`, and otherwise rolls back: `return store_finish(store, store_begin(...) && ..., error);` */
MUST_CHECK bool store_finish(struct store *store, bool ok, struct error *error);
void store_rollback(struct store *store);
