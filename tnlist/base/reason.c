#include "tnlist/base/reason.h"

static const struct {
    const char *name;
    uint16_t sip_code;
} reasons[REASON_COUNT] = {
    [REASON_NONE] = {"none", 0},
    [REASON_IDENTITY_MISSING] = {"identity-missing", 428},
    [REASON_PPT_UNSUPPORTED] = {"ppt-unsupported", 428},
    [REASON_IDENTITY_MALFORMED] = {"identity-malformed", 438},
    [REASON_HEADER_INVALID] = {"header-invalid", 438},
    [REASON_CLAIM_INVALID] = {"claim-invalid", 438},
    [REASON_STALE] = {"stale", 403},
    [REASON_CALL_MISMATCH] = {"call-mismatch", 438},
    [REASON_FETCH_REFUSED] = {"fetch-refused", 436},
    [REASON_FETCH_FAILED] = {"fetch-failed", 436},
    [REASON_CHAIN_UNTRUSTED] = {"chain-untrusted", 437},
    [REASON_CERTIFICATE_EXPIRED] = {"certificate-expired", 437},
    [REASON_CERTIFICATE_INVALID] = {"certificate-invalid", 437},
    [REASON_CERTIFICATE_REVOKED] = {"certificate-revoked", 437},
    [REASON_REVOCATION_UNKNOWN] = {"revocation-unknown", 437},
    [REASON_NOT_ENCOMPASSED] = {"not-encompassed", 437},
    [REASON_NUMBER_NOT_AUTHORIZED] = {"number-not-authorized", 437},
    [REASON_SCOPE_UNKNOWN] = {"scope-unknown", 437},
    [REASON_SIGNATURE_INVALID] = {"signature-invalid", 438},
    [REASON_CONSTRAINT_VIOLATED] = {"constraint-violated", 438},
    [REASON_RCDI_MISMATCH] = {"rcdi-mismatch", 438},
    [REASON_DIV_INVALID] = {"div-invalid", 438},
    [REASON_REQUEST_INVALID] = {"request-invalid", 0},
    [REASON_KEY_UNFIT] = {"key-unfit", 0},
    [REASON_KEY_COMPROMISED] = {"key-compromised", 0},
    [REASON_CONSTRAINTS_INVALID] = {"constraints-invalid", 0},
    [REASON_RCD_INVALID] = {"rcd-invalid", 0},
    [REASON_NUMBER_HELD] = {"number-held", 0},
    [REASON_ISSUER_UNFIT] = {"issuer-unfit", 0},
    [REASON_POLICY_FORBIDS] = {"policy-forbids", 0},
    [REASON_LINT_FAILED] = {"lint-failed", 0},
    [REASON_LOG_BROKEN] = {"log-broken", 0},
    [REASON_CHECK_FAILED] = {"check-failed", 0},
    [REASON_USAGE] = {"usage", 0},
    [REASON_INPUT_INVALID] = {"input-invalid", 0},
    [REASON_NOT_FOUND] = {"not-found", 0},
    [REASON_FILE_ERROR] = {"file-error", 0},
    [REASON_KEY_ERROR] = {"key-error", 0},
    [REASON_STORE_ERROR] = {"store-error", 0},
    [REASON_SERVER_ERROR] = {"server-error", 0},
    [REASON_OUT_OF_MEMORY] = {"out-of-memory", 0},
    [REASON_INTERNAL_ERROR] = {"internal-error", 0},
};

const char *reason_name(enum reason reason)
{
    return reasons[reason].name;
}

uint16_t reason_sip_code(enum reason reason)
{
    return reasons[reason].sip_code;
}

bool reason_is_refusal(enum reason reason)
{
    return reason > REASON_NONE && reason < REASON_USAGE;
}
