/* Logging a request that was refused, after its transaction was rolled back. */
#pragma once

#include "ca/audit/entry.h"

/* Commits a "refuse" entry if the error is a refusal. Always false; the error changes only if logging fails. */
MUST_CHECK bool refusal_log(struct authority *authority, const char *request, int64_t now, struct error *error);

/* The same, with further members that say what was asked for. */
typedef void refusal_describer(const void *context, struct audit_entry *entry);
MUST_CHECK bool refusal_log_described(struct authority *authority, const char *request, refusal_describer *describe,
                                      const void *context, int64_t now, struct error *error);
