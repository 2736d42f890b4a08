/* The flag that names a PostgreSQL database for a CA. */
#pragma once

#include "ca/backup/migrate.h"
#include "ca/cli/arguments.h"

extern const struct flag flag_store;

/* Leaves the migration without a URL if the flag was not given. */
MUST_CHECK bool migration_from_arguments(const struct arguments *arguments, struct migration *migration,
                                         struct error *error);
