/* Who sent a request (RFC 8555 sections 6.2 to 6.5). */
#pragma once

#include "ca/acme/exchange.h"

enum signer {
    SIGNER_KEY = 1,     /* "jwk" */
    SIGNER_ACCOUNT = 2, /* "kid" */
};

/* Checks the body's form, signature, URL and nonce, which it spends. Fills in the payload, and the key or account. */
MUST_CHECK bool acme_authenticate(struct exchange *exchange, unsigned int signers, const char *url,
                                  struct error *error);

/* Reads a message within a payload, which has the URL of the outer one and no nonce. It checks no signature. */
MUST_CHECK bool acme_read_inner(struct exchange *exchange, struct json_object *object, struct jws *inner,
                                struct error *error);

/* Reads a message's "jwk", and checks its signature under that key. */
MUST_CHECK bool acme_verify_embedded(struct exchange *exchange, const struct jws *message, struct jwk *key,
                                     struct error *error);
