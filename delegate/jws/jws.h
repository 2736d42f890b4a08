/* JSON Web Signatures (RFC 7515) with ES256. What a header or payload must say is for the caller to judge. */
#pragma once

#include <json-c/json_object.h>

#include "delegate/jws/es256.h"

/* Start from {0}. It owns everything in it. */
struct jws {
    struct buffer signing_input; /* the first two parts and their dot, exactly as received */
    struct json_object *header;  /* an object */
    struct buffer payload;
    struct buffer signature;
};

/*
 * Reads "HEADER.PAYLOAD.SIGNATURE", or the three base64url parts as the JSON serialization has them. Both fail with
 * REASON_INPUT_INVALID and check no signature. The caller frees the result even on failure.
 */
MUST_CHECK bool jws_parse(struct bytes text, struct jws *jws, struct error *error);
MUST_CHECK bool jws_parse_parts(struct bytes header, struct bytes payload, struct bytes signature, struct jws *jws,
                                struct error *error);

/* Reads the payload as a JSON object, which the caller releases even on failure. */
MUST_CHECK bool jws_read_claims(const struct jws *jws, struct json_object **claims, struct error *error);

/* Appends the DER of the header's "x5c" certificates, back to back. */
MUST_CHECK bool jws_read_x5c(const struct jws *jws, struct buffer *der, struct error *error);

/* Fails with REASON_HEADER_INVALID unless "alg" is ES256 and there is no "crit": we know no extension. */
MUST_CHECK bool jws_check_header(const struct jws *jws, struct error *error);

/* Checks the header as above, then the signature over the bytes received. */
MUST_CHECK bool jws_verify(const struct jws *jws, gnutls_pubkey_t key, struct error *error);

/* Appends the base64url of a header and a payload, with a dot between them. */
void jws_write_signing_input(struct buffer *out, struct bytes header, struct bytes payload);

/* Appends ".SIGNATURE". The input may lie in `out`. */
MUST_CHECK bool jws_write_signature(const struct private_key *key, struct bytes signing_input, struct buffer *out,
                                    struct error *error);

/* Appends "HEADER.PAYLOAD.SIGNATURE". The header is JSON text that says "alg":"ES256". */
MUST_CHECK bool jws_sign(const struct private_key *key, struct bytes header, struct bytes payload, struct buffer *out,
                         struct error *error);

void jws_free(struct jws *jws);
