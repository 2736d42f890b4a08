/*
 * The output files of a batch. Each is replaced atomically, but they are synced together: a sync for each would cost
 * more than its certificate, and a rerun repairs from the store whatever a power cut leaves.
 */
#pragma once

#include <sys/types.h>

#include "ca/authority/authority.h"
#include "tnlist/base/file.h"

/* Start from {0}. */
struct chain_files {
    char writable_folder[PATH_MAX]; /* the last one that was tried */
    struct staged_file unsynced;    /* stays open, to name the file system that was last written to */
    dev_t device;
};

/* Could the file be written? `resolved` gets one name for it, however it is spelt and whether or not it exists. */
MUST_CHECK bool chain_files_check(struct chain_files *files, const struct authority *authority, const char *path,
                                  char resolved[PATH_MAX], struct error *error);

/* Leaves a file that has this content already. */
MUST_CHECK bool chain_files_write(struct chain_files *files, const char *path, struct bytes chain, struct error *error);

/* Makes all that was written durable. Call it in every case. */
MUST_CHECK bool chain_files_sync(struct chain_files *files, struct error *error);
