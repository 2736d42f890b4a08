/* Signing an issuer's next CRL (RFC 5280 section 5). */
#pragma once

#include "ca/authority/issuer.h"

/*
 * Within a write transaction: lists the issuer's revocations, signs, and stores the CRL with its audit entry. The
 * issuer is unlocked and signs CRLs. Linear in the number of entries.
 */
MUST_CHECK bool crl_sign_next(struct authority *authority, const struct issuer *issuer, int64_t now,
                              struct error *error);
