/* A backup's format: one SQLite file that is a whole store, with the files of the CA's folder in one more table. */
#pragma once

#include "ca/store/store.h"
#include "tnlist/base/bytes.h"

/* Copies one moment of a store that others may be using into an empty file, and opens that. Close it in every case. */
MUST_CHECK bool archive_create(struct store *store, const char *path, struct store **archive, struct error *error);
MUST_CHECK bool archive_add_file(struct store *archive, const char *name, struct bytes content, struct error *error);

typedef bool archived_file_visitor(void *context, const char *name, struct bytes content, struct error *error);

/* Checks the whole file, visits the folder's files, and takes them out, which leaves an ordinary store. */
MUST_CHECK bool archive_unpack(struct store *archive, archived_file_visitor *visit, void *context, struct error *error);
