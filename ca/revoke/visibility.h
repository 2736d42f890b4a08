/* Whether verifiers can see a revocation yet. */
#pragma once

#include "ca/authority/issuer.h"

enum visibility {
    VISIBILITY_PUBLISHED, /* the CRL that the certificate names has it */
    VISIBILITY_WAITING,   /* that CRL is ours, and waits for its issuer's key */
    VISIBILITY_ELSEWHERE, /* someone else signs that CRL, and has to be told */
};

/* `crl_number` is the issuer's when the record was revoked. `certificate` is {0} if the store has none. */
MUST_CHECK bool revocation_visibility(struct authority *authority, int64_t crl_number, const struct record *record,
                                      const struct certificate *certificate, enum visibility *visibility,
                                      struct error *error);
