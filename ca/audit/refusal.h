/* Logging a request that was refused, after its transaction was rolled back. */
#pragma once

#include "ca/authority/authority.h"

/* Commits a "refuse" entry if the error is a refusal. Always false; the error changes only if logging fails. */
MUST_CHECK bool refusal_log(struct authority *authority, const char *request, int64_t now, struct error *error);
