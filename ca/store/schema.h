/* The tables, and their version. A later release must open every released version, as it is or by migration. */
#pragma once

#include "ca/store/store.h"

MUST_CHECK bool schema_create(struct store *store, struct error *error);
MUST_CHECK bool schema_check(struct store *store, struct error *error);
