/* Judging a PASSporT's claims against claim constraints. */
#pragma once

#include <json-c/json_object.h>

#include "policy/constraints.h"

/* "iat", "orig" or "dest". */
bool claim_is_baseline(const char *claim);

/* The baseline claim in mustExclude that voids the whole extension (RFC 9118 section 3), or NULL. */
const char *constraints_voided_by(const struct constraints *constraints);

/* The values permitted for a claim. NULL when it may have any, as under voided constraints or under NULL. */
const struct strings *constraints_in_force(const struct constraints *constraints, const char *claim);

/* The index of the first permitted value that the claim matches, or their count. Fails only for a lack of memory. */
MUST_CHECK bool permitted_values_find(const struct strings *values, struct json_object *claim, size_t *index,
                                      struct error *error);

/*
 * Fails with REASON_CONSTRAINT_VIOLATED. A string must equal a permitted value byte for byte; any other claim must
 * have the structure of a permitted value read as JSON. Voided constraints pass, with a warning.
 */
MUST_CHECK bool constraints_enforce(const struct constraints *constraints, struct json_object *claims,
                                    struct strings *warnings, struct error *error);
