/* What `audit checkpoint` and `audit export` share. */
#pragma once

#include "ca/cli/flags/ca.h"

extern const struct flag flag_audit_key;

#define SEALING_FLAGS &flag_dir, &flag_audit_key, PASSWORD_FLAGS

/* Seals the log, exports it unless `out` is NULL, and says so. */
MUST_CHECK bool sealing_run(const struct arguments *arguments, const char *out, struct error *error);
