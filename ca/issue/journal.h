/* What the audit log says of an issuance. */
#pragma once

#include "ca/issue/issue.h"

/* The entry "issue", with the certificate, its scope, and each vetted brand with the exact bytes that it links to. */
MUST_CHECK bool journal_issued(struct authority *authority, const struct issuer *issuer,
                               const struct issuance *issuance, struct error *error);

MUST_CHECK bool journal_refused(struct authority *authority, const struct issuer *issuer,
                                const struct issuance *issuance, int64_t now, struct error *error);
