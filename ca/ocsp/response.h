/* Writing an OCSPResponse (RFC 6960 section 4.2), which GnuTLS can only read. */
#pragma once

#include "ca/ocsp/request.h"
#include "delegate/key/key.h"
#include "policy/x509/crl.h"

enum ocsp_failure {
    OCSP_MALFORMED_REQUEST = 1,
    OCSP_INTERNAL_ERROR = 2,
    OCSP_TRY_LATER = 3,
    OCSP_UNAUTHORIZED = 6,
};

struct ocsp_answer {
    enum {
        OCSP_UNKNOWN,
        OCSP_GOOD,
        OCSP_REVOKED
    } status;
    int64_t revoked_at;
    enum crl_reason reason;
};

struct ocsp_response {
    const struct ocsp_request *request;
    struct ocsp_answer answers[OCSP_MOST_QUESTIONS]; /* one for each of its questions */
    int64_t this_update;
    int64_t next_update;
};

/* Both append a whole OCSPResponse. */
void ocsp_write_failure(enum ocsp_failure failure, struct buffer *der);
MUST_CHECK bool ocsp_write_response(const struct ocsp_response *response, const struct private_key *key,
                                    struct bytes certificate, struct buffer *der, struct error *error);
