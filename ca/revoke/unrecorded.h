/* Revoking what an issuer's key signed but the store does not hold: from before an import, or lost with a restore. */
#pragma once

#include "ca/revoke/revoke.h"

/* Opens the issuer that signed it into {0}; without one, its row's id stays 0. The caller frees it even on failure. */
MUST_CHECK bool unrecorded_find_signer(struct authority *authority, const struct name *name,
                                       const struct signed_data *data, struct issuer *issuer, struct error *error);

/*
 * Both run within a write transaction, and add the records concerned to `named` and those that changed to `changed`.
 * The first takes a certificate that an issuer signed, or one that was imported. The second takes every entry of the
 * issuer's CRL, with its own time and reason.
 */
MUST_CHECK bool unrecorded_revoke_certificate(struct authority *authority, const struct certificate *certificate,
                                              struct revocation revocation, struct record_ids *named,
                                              struct record_ids *changed, struct error *error);
MUST_CHECK bool unrecorded_revoke_listed(struct authority *authority, const struct issuer *issuer,
                                         const struct crl *crl, int64_t now, struct record_ids *named,
                                         struct record_ids *changed, struct error *error);
