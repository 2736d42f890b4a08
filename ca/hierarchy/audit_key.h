/* Replacing the audit key and its certificate. Earlier checkpoints stay good. */
#pragma once

#include "ca/issue/issue.h"

/* Opens the newest root, if the audit certificate is to be under one. Otherwise the issuer stays {0}. */
MUST_CHECK bool audit_open_root(struct authority *authority, struct issuer *root, struct error *error);

/*
 * `root` is that, unlocked. The certificate is added to audit.pem before the key is replaced, so that the two match
 * wherever this is interrupted. The caller frees the issuance even on failure.
 */
MUST_CHECK bool audit_renew(struct authority *authority, const struct issuer *root,
                            const struct password_source *passwords, int64_t now, struct issuance *issuance,
                            struct error *error);
