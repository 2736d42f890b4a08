/* The linter as a gate: what issuance asks before it signs. */
#pragma once

#include "policy/x509/certificate.h"

enum lint_profile {
    LINT_PROFILE_STIR,   /* RFC 5280 and the STIR RFCs */
    LINT_PROFILE_SHAKEN, /* those, and the SHAKEN certificate profile, which has no room for delegation */
};

/*
 * Fails with REASON_LINT_FAILED, naming the rule and its citation, on any finding that is an error. `issuer` is NULL
 * for a self-signed certificate. The signature's value is not looked at, so a throwaway key may have made it.
 */
MUST_CHECK bool lint_before_issuing(const struct certificate *certificate, const struct certificate *issuer,
                                    enum lint_profile profile, struct error *error);
