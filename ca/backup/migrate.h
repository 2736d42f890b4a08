/* Putting a CA on PostgreSQL: one that runs on SQLite, or one that is being created or restored. */
#pragma once

#include "ca/authority/authority.h"
#include "ca/store/log.h"
#include "tnlist/base/strings.h"

/* Start from {0}. */
struct migration {
    struct database database; /* as it was typed; a password goes into the folder */
    struct strings warnings;
    struct log_head log; /* the last entry that was copied */
    bool was_there;      /* the folder named that database already */
};

/*
 * Writers wait while it runs, and afterwards every process that has the old store open fails. If it is stopped at any
 * point there is at most one store that can be written, and running it again finishes the job.
 */
MUST_CHECK bool migrate_authority(const char *folder, struct migration *migration, int64_t now, struct error *error);

/*
 * A new CA is made in its staged folder, on SQLite, and reaches the database in one transaction. Check first, so as to
 * make no keys in vain. Commit in place of folder_commit: on failure the database is as it was. For both, a migration
 * that is NULL or has no URL leaves the store in the folder.
 */
MUST_CHECK bool migrate_check_vacant(const struct migration *migration, struct error *error);
MUST_CHECK bool migrate_commit_folder(struct staged_folder *folder, struct migration *migration, struct error *error);

void migration_free(struct migration *migration);
