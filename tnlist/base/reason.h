/* Why something was refused or could not be done. The names are public: they are the `reason` of JSON output. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum reason {
    REASON_NONE,

    /* Verdicts on a call. The CA refuses with those on scope, too. */
    REASON_IDENTITY_MISSING,
    REASON_PPT_UNSUPPORTED,
    REASON_IDENTITY_MALFORMED,
    REASON_HEADER_INVALID,
    REASON_CLAIM_INVALID,
    REASON_STALE,
    REASON_CALL_MISMATCH,
    REASON_FETCH_REFUSED,
    REASON_FETCH_FAILED,
    REASON_CHAIN_UNTRUSTED,
    REASON_CERTIFICATE_EXPIRED,
    REASON_CERTIFICATE_INVALID,
    REASON_CERTIFICATE_REVOKED,
    REASON_REVOCATION_UNKNOWN,
    REASON_NOT_ENCOMPASSED,
    REASON_NUMBER_NOT_AUTHORIZED,
    REASON_SCOPE_UNKNOWN,
    REASON_SIGNATURE_INVALID,
    REASON_CONSTRAINT_VIOLATED,
    REASON_RCDI_MISMATCH,
    REASON_DIV_INVALID,

    /* Refusals by the CA, and findings of an audit. */
    REASON_REQUEST_INVALID,
    REASON_KEY_UNFIT,
    REASON_KEY_COMPROMISED,
    REASON_CONSTRAINTS_INVALID,
    REASON_RCD_INVALID,
    REASON_NUMBER_HELD,
    REASON_ISSUER_UNFIT,
    REASON_POLICY_FORBIDS,
    REASON_LINT_FAILED,
    REASON_LOG_BROKEN,
    REASON_CHECK_FAILED,

    /* The job could not be done. */
    REASON_USAGE,
    REASON_INPUT_INVALID,
    REASON_NOT_FOUND,
    REASON_FILE_ERROR,
    REASON_KEY_ERROR,
    REASON_STORE_ERROR,
    REASON_SERVER_ERROR,
    REASON_OUT_OF_MEMORY,
    REASON_INTERNAL_ERROR,

    REASON_COUNT
};

const char *reason_name(enum reason reason);

/* The SIP response code of a verdict on a call (RFC 8224 section 6.2.2), else 0. */
uint16_t reason_sip_code(enum reason reason);

/* True when the job was done and the answer is no; false when the job could not be done. */
bool reason_is_refusal(enum reason reason);
