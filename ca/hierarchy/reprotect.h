/* Changing the password of key files. */
#pragma once

#include "ca/authority/issuer.h"

/* The files of the issuers' keys and the audit key, apart from those that have been taken offline. */
MUST_CHECK bool reprotect_find_files(struct authority *authority, struct strings *paths, struct strings *offline,
                                     struct error *error);

/*
 * Opens every file, then replaces each atomically. One that has the new password already opens too, so that an
 * interrupted change can be run again. An empty password leaves the keys clear.
 */
MUST_CHECK bool reprotect_files(const struct strings *paths, const struct password_source *old,
                                struct buffer *new_password, struct error *error);

MUST_CHECK bool reprotect_log(struct authority *authority, const struct strings *paths, bool is_encrypted, int64_t now,
                              struct error *error);
