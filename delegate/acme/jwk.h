/* An account's key as a JSON Web Key (RFC 7517), and the digests by which a token names it. */
#pragma once

#include <json-c/json_object.h>

#include "policy/x509/public_key.h"

#define THUMBPRINT_TEXT_SIZE 44
#define FINGERPRINT_TEXT_SIZE (sizeof "SHA256" + 3 * (size_t)SHA256_SIZE)

/* Start from {0}. P-256, or RSA of 2048 to 8192 bits. */
struct jwk {
    struct buffer der;
    struct public_key key; /* points into `der` */
    struct buffer json;    /* in the canonical form of RFC 7638 */
    uint8_t digest[SHA256_SIZE];
    char thumbprint[THUMBPRINT_TEXT_SIZE]; /* the digest of that JSON, as base64url */
};

/* Both fail with REASON_KEY_UNFIT. The caller frees the result even on failure. */
MUST_CHECK bool jwk_parse(struct json_object *object, struct jwk *jwk, struct error *error);
MUST_CHECK bool jwk_from_der(struct bytes public_key_info, struct jwk *jwk, struct error *error);

void jwk_free(struct jwk *jwk);

/* "SHA256 55:AB:...", as in RFC 9448 section 5.4. Returns `out`. */
const char *fingerprint_format(const uint8_t digest[SHA256_SIZE], char out[FINGERPRINT_TEXT_SIZE]);

/* Reads that form in either case, or a bare thumbprint. Fails with REASON_INPUT_INVALID. */
MUST_CHECK bool fingerprint_parse(const char *text, uint8_t digest[SHA256_SIZE], struct error *error);
