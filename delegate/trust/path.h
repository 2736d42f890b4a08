/* A certification path, and the rules that it and its signer must meet (RFC 5280 section 6.1). Signatures aside. */
#pragma once

#include "delegate/trust/moment.h"
#include "policy/x509/certificate.h"
#include "tnlist/base/limits.h"

/* From the signer upwards. The certificates are someone else's. */
struct path {
    const struct certificate *items[LIMIT_PATH_LENGTH];
    size_t length;
};

/* The extensions and dates of each certificate, the last included, and that each issuer may issue. */
MUST_CHECK bool path_check(const struct path *path, struct moment *moment, struct error *error);

/* Is the first certificate fit to sign PASSporTs, as far as the path allows? Fails with REASON_CERTIFICATE_INVALID. */
MUST_CHECK bool path_check_signer(const struct path *path, bool shaken, struct strings *warnings, struct error *error);
