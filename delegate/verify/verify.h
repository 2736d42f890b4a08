/* The one verification function (RFC 8224 section 6.2). The command line and every service call it. */
#pragma once

#include "delegate/verify/verdict.h"

/* It owns nothing and never changes, so threads may share one. */
struct verifier {
    struct trust *trust;
    struct fetcher *fetcher;
    struct bytes chain;         /* if not empty, the chain of every PASSporT, in place of "x5c" and "x5u" */
    gnutls_pubkey_t public_key; /* if not NULL, tokens are checked alone, against this */
    int64_t freshness;          /* how many seconds "iat" may be from now */
    struct dialling dialling;   /* for national numbers in the signalling */
    bool legacy;                /* accept the forms of draft-ietf-stir-passport-04 */
    bool fetch_rcd;             /* linked content that is no resource of the fetcher is fetched too */
    bool prefer_from;           /* the caller is From even where there is a P-Asserted-Identity */
};

struct verify_request {
    struct bytes text;  /* a token, an Identity value or header, or a SIP request, in UTF-8 */
    const char *caller; /* canonical parties (party.h) that replace those of the signalling; either may be NULL */
    const char *callee;
    int64_t now;
};

/*
 * Fills the verdict, which the caller frees in every case. An invalid call is a verdict, not a failure: this fails
 * only when the job could not be done, as for a lack of memory. It blocks while it fetches.
 */
MUST_CHECK bool verify_call(const struct verifier *verifier, const struct verify_request *request,
                            struct verdict *verdict, struct error *error);

/* The same for the verifier's chain alone. The request has no text; its caller, if any, must be in scope. */
MUST_CHECK bool verify_chain(const struct verifier *verifier, const struct verify_request *request,
                             struct verdict *verdict, struct error *error);
