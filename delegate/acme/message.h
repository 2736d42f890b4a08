/* ACME's signed messages (RFC 8555 section 6.2), for both ends: a flattened JWS under ES256, RS256 or a MAC. */
#pragma once

#include "delegate/jws/jws.h"

#define ACME_MESSAGE_TYPE "application/jose+json"
#define ACME_CHAIN_TYPE "application/pem-certificate-chain"
#define ACME_ERROR_PREFIX "urn:ietf:params:acme:error:"

/* Appends the bytes. It takes either alphabet, padded or not, as deployed clients send. `what` is for the message. */
MUST_CHECK bool message_decode_base64(struct bytes text, const char *what, struct buffer *out, struct error *error);

/* Checks no signature. Fails with REASON_INPUT_INVALID. The caller frees the result even on failure. */
MUST_CHECK bool message_parse(struct json_object *object, struct jws *jws, struct error *error);

/* "ES256" or "RS256"; NULL for a key that has neither. */
const char *message_algorithm(const struct public_key *key);

/* "alg" must be the key's. Both fail with REASON_HEADER_INVALID or REASON_SIGNATURE_INVALID. */
MUST_CHECK bool message_verify(const struct jws *jws, const struct public_key *key, struct error *error);
MUST_CHECK bool message_verify_mac(const struct jws *jws, struct bytes key, struct error *error);

/* Each writes the members of a message into the open object. The header is JSON text, and says HS256 for a MAC. */
MUST_CHECK bool message_sign(const struct private_key *key, struct bytes header, struct bytes payload,
                             struct buffer *json, struct error *error);
MUST_CHECK bool message_sign_mac(struct bytes key, struct bytes header, struct bytes payload, struct buffer *json,
                                 struct error *error);

/* HMAC with SHA-256. */
MUST_CHECK bool message_mac(struct bytes key, struct bytes content, uint8_t mac[SHA256_SIZE], struct error *error);
