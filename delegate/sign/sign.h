/* The one signing function (RFC 8224 section 6.1). It signs only what the verifier's own checks accept. */
#pragma once

#include "delegate/verify/verify.h"

/* A key with its chain. Start from {0} and fill in the first group; after signer_prepare, threads may share it. */
struct signer {
    const struct private_key *key;
    const struct chain *chain; /* the key's certificate first */
    const char *x5u;           /* may be NULL if the chain is embedded */
    bool embeds_chain;         /* as "x5c" */
    bool prefer_from;          /* these two are as in the verifier */
    struct dialling dialling;
    struct trust *trust; /* needs no anchors: it caches the chain and its TN lists */
    struct fetcher *fetcher;

    struct buffer chain_der;
};

/* Refuses a key that is not the certificate's, and an "x5u" that is no URL. Free the signer even on failure. */
MUST_CHECK bool signer_prepare(struct signer *signer, struct strings *warnings, struct error *error);

/* Frees only what signer_prepare made. */
void signer_free(struct signer *signer);

/* Parties are canonical (party.h). One that is left out is taken from `sip`, or for a diversion from `original`. */
struct sign_request {
    enum passport_type type;
    const char *orig;
    struct strings dest;
    const char *div;
    struct json_object *claims; /* all others, such as "attest" and "rcd"; may be NULL */
    struct bytes sip;           /* a SIP request to sign; may be empty */
    struct bytes original;      /* the PASSporT that is diverted, if `sip` does not have it */
    bool compact;
    int64_t now;
};

/* Start from {0}. */
struct signed_call {
    struct buffer identity; /* the value of the Identity header; a bare token if there is no "x5u" */
    struct buffer sip;      /* the request with that header, and with Date if it had none */
    struct json_object *claims;
    struct strings warnings;
};

/*
 * A refusal has the reason that a verifier would give. A shaken PASSporT without "origid" gets a random one; nothing
 * else differs between two calls with the same request. The caller frees the result even on failure.
 */
MUST_CHECK bool sign_call(const struct signer *signer, const struct sign_request *request, struct signed_call *result,
                          struct error *error);

void signed_call_free(struct signed_call *result);
