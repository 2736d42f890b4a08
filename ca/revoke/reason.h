/* The reasons for which this CA revokes (RFC 5280 section 5.3.1). */
#pragma once

#include "policy/x509/crl.h"

/* Reads a name of RFC 5280 section 5.3.1, in any case, with or without hyphens. */
MUST_CHECK bool revocation_reason_parse(const char *name, enum crl_reason *reason, struct error *error);

/* Fails with REASON_REQUEST_INVALID, and why, for a code that this CA never revokes with. */
MUST_CHECK bool revocation_reason_check(int64_t code, struct error *error);

bool revocation_reason_is_compromise(int64_t code);
