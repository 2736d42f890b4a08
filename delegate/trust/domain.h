/* Which URIs a valid path may sign for (RFC 8224 section 8.4). */
#pragma once

#include "delegate/trust/path.h"

/* Fails with REASON_NUMBER_NOT_AUTHORIZED. */
MUST_CHECK bool domain_check_uri(const struct path *path, const char *uri, struct error *error);
