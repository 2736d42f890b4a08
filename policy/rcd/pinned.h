/* Which of the "rcdi" values that a certificate pins belongs to a brand (RFC 9795 section 6.3). */
#pragma once

#include "policy/constraints.h"
#include "policy/rcd/content.h"

/*
 * Gives the value for a checked "rcd", which the caller releases, or NULL if the certificate pins none. The source is
 * asked only when the certificate leaves several candidates. Fails with REASON_CONSTRAINT_VIOLATED if none fits.
 */
MUST_CHECK bool rcdi_choose_pinned(struct json_object *rcd, const struct constraints *constraints,
                                   const struct rcd_source *source, struct json_object **rcdi, struct error *error);
