/* Shapes of query that the ACME files of this folder share. */
#pragma once

#include "ca/store/query.h"
#include "tnlist/base/strings.h"

/* Does the statement give a row? Also for a change that ends in RETURNING. */
MUST_CHECK bool store_has_row(struct store *store, const char *sql, const struct value *values, bool *has_row,
                              struct error *error);

/* Appends the first column of every row. */
MUST_CHECK bool store_select_texts(struct store *store, const char *sql, const struct value *values,
                                   struct strings *texts, struct error *error);
