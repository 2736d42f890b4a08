/* Responses kept in a folder between runs: a file for each, whose modification time is the moment it goes stale. */
#pragma once

#include "delegate/fetch/options.h"
#include "delegate/fetch/response.h"
#include "tnlist/base/file.h"

struct disk_key {
    const char *folder;
    enum fetch_kind kind;
    const char *url;
};

/*
 * Fills in the body, the content type and the validators. REASON_NOT_FOUND, or any other failure but a lack of memory,
 * is a miss. The caller frees the body even then.
 */
MUST_CHECK bool disk_cache_read(struct disk_key key, struct response *response, int64_t *expires, struct error *error);

/* Adds a piece of the body to a new entry. Start from a file that is {0}, and call file_end in every case. */
MUST_CHECK bool disk_cache_append(struct disk_key key, struct staged_file *file, const struct response *response,
                                  struct bytes piece, struct error *error);

/* Replaces the old entry, and now and then removes the stalest ones to keep the folder within its limits. */
MUST_CHECK bool disk_cache_commit(struct disk_key key, struct staged_file *file, int64_t expires, struct error *error);

/* Gives the entry, if it is there and has that ETag and Last-Modified, a new expiry. */
void disk_cache_extend(struct disk_key key, const struct response *validators, int64_t expires);
