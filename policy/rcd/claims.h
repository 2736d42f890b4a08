/* The form of the "rcd", "rcdi" and "crn" claims (RFC 9795 sections 5 to 8). Each fails with REASON_CLAIM_INVALID. */
#pragma once

#include <json-c/json_object.h>

#include "tnlist/base/error.h"

/*
 * Those of a PASSporT's claims, if it has any; with a "ppt" of "rcd" it must. No digest is compared yet. A "crn" may
 * be any string, so whoever puts it in a header has to quote it.
 */
MUST_CHECK bool rcd_check_claims(struct json_object *claims, bool ppt_is_rcd, struct error *error);

/* One claim's value. Keys that the RFC does not define pass, since its registry may grow. */
MUST_CHECK bool rcd_check(struct json_object *rcd, struct error *error);
MUST_CHECK bool rcdi_check(struct json_object *rcdi, struct error *error);
