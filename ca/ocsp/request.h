/* An OCSPRequest (RFC 6960 section 4.1), parsed into a plain struct of views into its encoding. */
#pragma once

#include "tnlist/base/crypto.h"

#define OCSP_MOST_QUESTIONS 64
#define OCSP_LONGEST_NONCE 128 /* RFC 9654 section 2.1 */

struct certificate_id {
    struct bytes der;
    gnutls_digest_algorithm_t digest; /* GNUTLS_DIG_UNKNOWN unless it is SHA-1, SHA-256, SHA-384 or SHA-512 */
    struct bytes issuer_name_hash;
    struct bytes issuer_key_hash;
    struct bytes serial; /* the INTEGER's content */
};

struct ocsp_request {
    struct certificate_id questions[OCSP_MOST_QUESTIONS];
    size_t count;
    struct bytes nonce; /* the extension's whole value; empty without one */
};

#define OID_OCSP_NONCE "1.3.6.1.5.5.7.48.1.2"

/* False if it is malformed, past a limit, or has a critical extension other than the nonce. A signature is ignored. */
MUST_CHECK bool ocsp_request_read(struct bytes der, struct ocsp_request *request);
