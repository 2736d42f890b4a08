/* ES256 (RFC 7518 section 3.4): ECDSA on P-256 with SHA-256, the signature being r and s of 32 bytes each. */
#pragma once

#include "delegate/key/key.h"

#define ES256_SIGNATURE_SIZE 64

/* Fails with REASON_KEY_UNFIT for a key that is not P-256. */
MUST_CHECK bool es256_sign(const struct private_key *key, struct bytes content, uint8_t signature[ES256_SIGNATURE_SIZE],
                           struct error *error);

/* Fails with REASON_SIGNATURE_INVALID, also for a key that is not P-256. Threads may share the key. */
MUST_CHECK bool es256_verify(gnutls_pubkey_t key, struct bytes content, struct bytes signature, struct error *error);
