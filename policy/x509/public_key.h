/* A SubjectPublicKeyInfo (RFC 5280 section 4.1.2.7). */
#pragma once

#include <gnutls/abstract.h>

#include "tnlist/base/buffer.h"
#include "tnlist/base/crypto.h"

#define KEY_IDENTIFIER_SIZE 20
#define RSA_MINIMUM_BITS 2048
#define RSA_MAXIMUM_BITS 8192
#define KEY_TEXT_SIZE 32

enum key_type {
    KEY_OTHER,
    KEY_P256,
    KEY_P384,
    KEY_P521,
    KEY_RSA,
};

/* Views into the encoding. */
struct public_key {
    struct bytes der;
    struct bytes bits; /* the subjectPublicKey */
    enum key_type type;
    size_t rsa_bits;
};

/* Takes one off the input. False if it is malformed; an unknown algorithm is KEY_OTHER. */
MUST_CHECK bool public_key_read(struct bytes *input, struct public_key *key);

/* Reads a PEM or DER file into an empty buffer, which `key` then points into. */
MUST_CHECK bool public_key_load(const char *path, struct buffer *der, struct public_key *key, struct error *error);

/* A NIST curve, or RSA of 2048 to 8192 bits: a key whose signatures we accept. */
bool public_key_is_strong(const struct public_key *key);

/* "P-256", "RSA-3072". Returns `out`. */
const char *public_key_describe(const struct public_key *key, char out[KEY_TEXT_SIZE]);

/* RFC 5280 section 4.2.1.2, method 1. */
MUST_CHECK bool public_key_identifier(const struct public_key *key, uint8_t out[KEY_IDENTIFIER_SIZE],
                                      struct error *error);

/* Is it a key at all, such as a point on its curve? Fails with REASON_INPUT_INVALID. */
MUST_CHECK bool public_key_check(const struct public_key *key, struct error *error);

/* On success the caller releases `*handle` with gnutls_pubkey_deinit. */
MUST_CHECK bool public_key_import(const struct public_key *key, gnutls_pubkey_t *handle, struct error *error);
