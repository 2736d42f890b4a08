/* An open CA: its folder, its settings and its store. It holds no key. */
#pragma once

#include "ca/authority/configuration.h"
#include "ca/authority/folder.h"

/* For one thread at a time. */
struct authority {
    char folder[PATH_MAX];
    struct configuration configuration;
    struct store *store;
    char actor[HOLDER_SIZE]; /* who the audit log says acted: at first the user who runs the program */
};

/* The caller closes the authority even on failure. */
MUST_CHECK bool authority_open(const char *folder, struct authority *authority, struct error *error);

/* Its two steps. The second can be repeated, for a further connection; `*store` is NULL after a failure. */
MUST_CHECK bool authority_read_settings(const char *folder, struct authority *authority, struct error *error);
MUST_CHECK bool authority_connect(const struct authority *authority, struct store **store, struct error *error);

/* Writes the configuration and an empty store into a folder that has neither, and opens them. */
MUST_CHECK bool authority_create(const char *folder, const struct configuration *configuration,
                                 struct authority *authority, struct error *error);

void authority_close(struct authority *authority);
