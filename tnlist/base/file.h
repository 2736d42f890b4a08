/* Reading a file within a limit, and writing one whole or not at all. Messages name the file. */
#pragma once

#include <limits.h>

#include "tnlist/base/buffer.h"

#define SIZE_TEXT_SIZE 32

/* "64 KiB", for a message that names a limit. Returns `out`. */
const char *size_format(size_t size, char out[SIZE_TEXT_SIZE]);

/* The path, or "standard input" for "-". */
const char *file_display_name(const char *path);

/* "cannot read FILE: " and what errno says. Like fail, it is the expression `false`. */
#define fail_file(error, action, name) (file_error_set(error, action, name), false)
void file_error_set(struct error *error, const char *action, const char *name);

/* Appends the file's bytes. "-" is standard input. */
MUST_CHECK bool file_read(const char *path, size_t limit, struct buffer *content, struct error *error);

/* Reads into an empty buffer, as UTF-8 without a byte-order mark. */
MUST_CHECK bool file_read_text(const char *path, size_t limit, struct buffer *content, struct error *error);

bool file_exists(const char *path);

/* Do both paths lead to one regular file? */
bool file_is_same(const char *one, const char *other);

MUST_CHECK bool path_join(const char *folder, const char *name, char out[PATH_MAX], struct error *error);

/* Makes the folder's list of names durable. */
MUST_CHECK bool folder_sync(const char *path, struct error *error);

enum file_kind {
    FILE_PUBLIC,          /* replaces what is there and keeps its mode, unless it is a private key or a database */
    FILE_SECRET,          /* mode 0600; never replaces anything */
    FILE_SECRET_REPLACING /* mode 0600, for a key that is rewritten on purpose */
};

/*
 * A file being written under a temporary name beside its place, so that a reader sees the old content or the new.
 * "-" (standard output), a device or a pipe is written directly.
 */
struct staged_file {
    enum file_kind kind;
    bool is_open;
    int descriptor;
    char path[PATH_MAX];
    char temporary[PATH_MAX]; /* empty when written directly */
};

MUST_CHECK bool file_begin(struct staged_file *file, const char *path, enum file_kind kind, struct error *error);
MUST_CHECK bool file_append(struct staged_file *file, struct bytes content, struct error *error);

/* Makes the content durable and gives it its name. */
MUST_CHECK bool file_commit(struct staged_file *file, struct error *error);

/* Removes what was not committed. Call it in every case; a file that is {0} is fine. */
void file_end(struct staged_file *file);

/* Could a public file be written there now? Ask before a change that cannot be undone. */
MUST_CHECK bool file_check_writable(const char *path, struct error *error);

/* All four steps. */
MUST_CHECK bool file_write(const char *path, struct bytes content, enum file_kind kind, struct error *error);
