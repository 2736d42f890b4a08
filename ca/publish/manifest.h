/* The record of which files under a web root are a CA's own, and of what they held when it wrote them. */
#pragma once

#include "ca/store/log.h"

/* What tells, without reading a file, that nobody has touched it. */
struct file_stamp {
    uint64_t size;
    uint64_t modified; /* in nanoseconds since 1970 */
};

struct manifest_entry {
    char *path; /* within the web root, starting with a slash */
    int64_t version;
    struct file_stamp stamp;
    char sha256[SHA256_TEXT_SIZE];
    bool is_wanted; /* in memory only: the CA still publishes it */
};

/* Start from {0}. */
struct manifest {
    struct log_head head; /* the versions hold for any store whose audit log has this entry */
    struct manifest_entry *entries;
    size_t count;
    size_t sorted_count;
};

/* A file that does not exist is an empty manifest. */
MUST_CHECK bool manifest_read(const char *path, struct manifest *manifest, struct error *error);
MUST_CHECK bool manifest_write(const char *path, const struct manifest *manifest, struct error *error);

/* Searches the entries that were read, in logarithmic time. NULL if there is none. */
struct manifest_entry *manifest_find(const struct manifest *manifest, const char *path);

/* An empty entry with a copy of the path. Entries may move. */
MUST_CHECK bool manifest_add(struct manifest *manifest, struct bytes path, struct manifest_entry **entry,
                             struct error *error);

void manifest_drop_unwanted(struct manifest *manifest);
void manifest_free(struct manifest *manifest);
