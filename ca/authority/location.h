/* Where a CA's folder says that its store is: in the folder, or in the PostgreSQL database that the settings name. */
#pragma once

#include "ca/store/database.h"

/* Unless it has a password, or PGPASSWORD is set, the database gets the one in the folder, if that has one. */
MUST_CHECK bool location_read_password(const char *folder, struct database *database, struct error *error);

/* Does nothing without a password. */
MUST_CHECK bool location_keep_password(const char *folder, const struct database *database, struct error *error);

/*
 * Rewrites the settings, atomically, to name that URL, or for "" the store in the folder. All other lines stay.
 * `named_one` says whether they had a [store] section before.
 */
MUST_CHECK bool location_write(const char *folder, const char *url, bool *named_one, struct error *error);
