/* Making the tables, and their version. A later release must open every released version, as it is or by migration. */
#pragma once

#include "ca/store/store.h"

/* Each that changes the store wants a transaction. Only PostgreSQL's tables are ever dropped. */
MUST_CHECK bool schema_create(struct store *store, struct error *error);
MUST_CHECK bool schema_drop(struct store *store, struct error *error);

/* Creating in two steps, between which the tables are filled: they get no version, and their indexes come last. */
MUST_CHECK bool schema_create_tables(struct store *store, struct error *error);
MUST_CHECK bool schema_create_indexes(struct store *store, struct error *error);

/* Does a PostgreSQL database have a CA's tables, in the schema where they would be made? */
MUST_CHECK bool schema_exists(struct store *store, bool *exists, struct error *error);

MUST_CHECK bool schema_check(struct store *store, struct error *error);
