/* A whole CA in one file, and back. */
#pragma once

#include "ca/authority/authority.h"
#include "ca/store/log.h"

struct backup_summary {
    struct log_head log;  /* the last entry that it has */
    struct strings files; /* of the folder; the caller frees them */
};

/* Writes a new file, mode 0600, while the CA goes on running. Keys go in as they are on disk, encrypted or not. */
MUST_CHECK bool backup_write(struct authority *authority, const char *path, struct backup_summary *summary,
                             struct error *error);

/* Unpacks a backup into a staged folder. */
MUST_CHECK bool backup_unpack(const char *path, const struct staged_folder *folder, struct error *error);
