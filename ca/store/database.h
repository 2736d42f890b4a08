/* Where a PostgreSQL store is: a URL that is safe to keep and to show, and apart from it a password. */
#pragma once

#include "tnlist/base/buffer.h"

#define DATABASE_URL_SIZE 1000

/* Start from {0}. */
struct database {
    char url[DATABASE_URL_SIZE];
    struct buffer password; /* empty leaves it to libpq: PGPASSWORD, or the password file */
};

/*
 * Reads a URL as it was typed, and takes a password out of it, whether after the user's name or as a parameter.
 * No message repeats any of the text, since a mistyped URL may have its password anywhere.
 */
MUST_CHECK bool database_parse(const char *text, struct database *database, struct error *error);

/* Free the copy even on failure. */
MUST_CHECK bool database_copy(const struct database *database, struct database *copy, struct error *error);

void database_free(struct database *database);
