/* Judging a PASSporT's claims against claim constraints. */
#pragma once

#include <json-c/json_object.h>

#include "policy/constraints.h"

/* "iat", "orig" or "dest". */
bool claim_is_baseline(const char *claim);

/* The baseline claim in mustExclude that voids the whole extension (RFC 9118 section 3), or NULL. */
const char *constraints_voided_by(const struct constraints *constraints);

/*
 * Fails with REASON_CONSTRAINT_VIOLATED. A string must equal a permitted value byte for byte; any other claim must
 * have the structure of a permitted value read as JSON. Voided constraints pass, with a warning.
 */
MUST_CHECK bool constraints_enforce(const struct constraints *constraints, struct json_object *claims,
                                    struct strings *warnings, struct error *error);
