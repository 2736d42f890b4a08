/*
 * An issuer's delegated OCSP signer (RFC 6960 section 4.2.2.2). Its key is a clear file in the CA's folder, like the
 * TLS key, so that a server can answer without the password that also opens the CA's keys.
 */
#pragma once

#include "ca/revoke/keyring.h"

enum ocsp_signer_state {
    OCSP_SIGNER_UNWANTED, /* the issuer has no OCSP, or can no longer issue a signer */
    OCSP_SIGNER_FRESH,
    OCSP_SIGNER_DUE,     /* half of its life is over, and a new one would last longer */
    OCSP_SIGNER_OVERDUE, /* three quarters */
    OCSP_SIGNER_MISSING, /* there is none, or it is expired, revoked or without its key */
};

/*
 * The issuer's signer for this folder: the newest whose key is here, even if it is revoked, and otherwise the newest.
 * Without any, the record's id is 0.
 */
MUST_CHECK bool ocsp_signer_find(const struct authority *authority, int64_t issuer_id, int64_t now,
                                 struct record *record, struct error *error);

/* Is it neither expired nor revoked, and is its key there? */
bool ocsp_signer_is_usable(const struct authority *authority, const struct record *signer, int64_t now);

/* Fills in the record of that signer, if the issuer has one and wants one. */
MUST_CHECK bool ocsp_signer_state(struct authority *authority, const struct issuer *issuer, int64_t now,
                                  struct record *record, enum ocsp_signer_state *state, struct error *error);

/*
 * Outside a transaction: unlocks the issuer, certifies a new key, and deletes the previous one. `lifetime` is 0 for
 * the default.
 */
MUST_CHECK bool ocsp_signer_renew(struct authority *authority, struct issuer *issuer, struct keyring *keyring,
                                  int64_t lifetime, int64_t now, struct error *error);

/* The same if it is due, unless another process is renewing one for this folder at that moment. */
MUST_CHECK bool ocsp_signer_keep(struct authority *authority, struct issuer *issuer, struct keyring *keyring,
                                 int64_t now, struct error *error);

/* The caller frees the key even on failure. */
MUST_CHECK bool ocsp_signer_load_key(const struct authority *authority, const struct record *signer,
                                     struct private_key *key, struct error *error);
