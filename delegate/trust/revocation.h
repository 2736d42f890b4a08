/* The revocation status of a valid path, by the CRLs that were given and those that its certificates name. */
#pragma once

#include "delegate/trust/credential.h"
#include "delegate/trust/inquiry.h"
#include "delegate/trust/path.h"

/*
 * Checks each certificate below the anchor. Fails with REASON_CERTIFICATE_REVOKED. A status that stays unknown is a
 * warning, or under the strict option REASON_REVOCATION_UNKNOWN.
 */
MUST_CHECK bool revocation_check(const struct path *path, struct inquiry *inquiry, enum revocation_status *status,
                                 struct strings *warnings, struct error *error);

/* The same outside any trust: by the CRLs that the certificates name alone, and never strictly. */
MUST_CHECK bool revocation_check_named(const struct path *path, struct fetcher *fetcher, int64_t now,
                                       struct strings *warnings, struct error *error);
