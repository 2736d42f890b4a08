/* The OCSP signers that may still be in use. Machines that share a store but no keys have one each. */
#pragma once

#include "ca/store/records.h"

/* The issuer's that have not expired, revoked or not, oldest first. */
MUST_CHECK bool ocsp_candidates_each(struct store *store, int64_t issuer_id, int64_t now, record_visitor *visit,
                                     void *context, struct error *error);
