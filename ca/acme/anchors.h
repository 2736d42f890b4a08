/* Naming an issuer's token authorities, which opens its directory, and withdrawing them. */
#pragma once

#include "ca/authority/authority.h"
#include "ca/store/acme_directories.h"

/* No key of this CA's own hierarchy vouches for tokens. Fails with REASON_CERTIFICATE_INVALID. */
MUST_CHECK bool acme_check_foreign(struct store *store, const struct chain *chain, struct error *error);

/* Adds the anchors, which may be none, and stores the directory's settings. A refusal is logged, and changes nothing.
 */
MUST_CHECK bool acme_trust(struct authority *authority, const struct acme_directory *directory,
                           const struct chain *anchors, int64_t now, struct error *error);

/* Withdraws anchors by the SHA-256 of their DER, all or none. Fails with REASON_NOT_FOUND for one that is not there. */
MUST_CHECK bool acme_distrust(struct authority *authority, const char *issuer_name, const struct strings *digests,
                              int64_t now, struct error *error);

/* Writes "requires_binding", "ends_with_token", "token_authority" and "anchors" into the open object. */
MUST_CHECK bool acme_trust_write(const struct acme_directory *directory, const struct chain *anchors,
                                 struct buffer *json, struct error *error);
