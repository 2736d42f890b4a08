/* TNAuthList authority tokens (RFC 9447, RFC 9448): reading one, writing one, and judging what it claims. */
#pragma once

#include "delegate/acme/jwk.h"
#include "delegate/jws/jws.h"
#include "policy/x509/chain.h"
#include "tnlist/list.h"

#define TOKEN_TYPE "TNAuthList" /* of an order's identifier, too */
#define TOKEN_CHALLENGE "tkauth-01"

/* Clocks may differ by this much for "nbf" and "iat". "exp" gets no grace. */
#define TOKEN_SKEW_SECONDS 60

struct token_claims {
    struct tn_list scope;
    bool for_ca;
    uint8_t fingerprint[SHA256_SIZE];
    int64_t not_before; /* the later of "nbf" and "iat"; 0 without either */
    int64_t expires;
};

/* Start from {0}. */
struct authority_token {
    struct jws jws;
    struct json_object *payload;
    const char *id;    /* "jti"; both point into the payload */
    const char *value; /* "tkvalue", as it is spelled */
    struct token_claims claims;
};

/* Reads a TN list in base64 into an empty list. Fails with REASON_INPUT_INVALID, also past the inline limit. */
MUST_CHECK bool token_decode_scope(struct bytes value, const char *what, struct tn_list *scope, struct error *error);

/* Steps 1 and 5 of RFC 9448 section 6. It checks no signature. The caller frees the token even on failure. */
MUST_CHECK bool token_parse(struct bytes text, struct authority_token *token, struct error *error);

/* Steps 6 to 8. The fingerprint may be of the key's JWK or, as deployed clients have it, of its DER. */
MUST_CHECK bool token_check_claims(const struct token_claims *claims, const struct tn_list *ordered,
                                   const struct jwk *account, int64_t now, struct error *error);

/* Appends a token that names its authority by `x5u` or, if that is NULL, carries the chain. */
MUST_CHECK bool token_write(const struct token_claims *claims, const struct private_key *key, const struct chain *chain,
                            const char *x5u, struct buffer *out, struct error *error);

void token_free(struct authority_token *token);
