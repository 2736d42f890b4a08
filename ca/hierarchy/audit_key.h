/* The key that seals the audit log, and its certificate. Replacing them leaves earlier checkpoints good. */
#pragma once

#include "ca/issue/issue.h"

/* Opens the newest root, if the audit certificate is to be under one. Otherwise the issuer stays {0}. */
MUST_CHECK bool audit_key_open_root(struct authority *authority, struct issuer *root, struct error *error);

/*
 * Certifies a new key directly under the unlocked root, so that the root alone vouches for an exported log; if that is
 * {0}, the key certifies itself. The order gives the organisation and country. The certificate is added to audit.pem
 * before the key is written, so that the two match wherever this is interrupted. The caller frees the issuance always.
 */
MUST_CHECK bool audit_key_make(struct authority *authority, const struct issuer *root,
                               const struct password_source *passwords, int64_t now, struct issuance *issuance,
                               struct error *error);

/* The same, for the organisation and country of the last certificate. */
MUST_CHECK bool audit_key_renew(struct authority *authority, const struct issuer *root,
                                const struct password_source *passwords, int64_t now, struct issuance *issuance,
                                struct error *error);
