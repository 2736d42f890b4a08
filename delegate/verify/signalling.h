/* A verdict as SIP carries it on. Whatever a signer wrote is quoted or encoded, and cannot end a header. */
#pragma once

#include "delegate/verify/verdict.h"

/* "TN-Validation-Passed", "TN-Validation-Failed" or "No-TN-Validation" (3GPP TS 24.229). */
const char *verdict_verstat(const struct verdict *verdict);

/* The phrase of a response code of RFC 8224 section 6.2.2. */
const char *sip_code_phrase(uint16_t code);

/* Appends the value of a Reason header for each error (RFC 9410). */
MUST_CHECK bool verdict_reason_headers(const struct verdict *verdict, struct strings *values, struct error *error);

/* Appends the value of a Call-Info header for each piece of rich call data that verified (RFC 9796). */
MUST_CHECK bool verdict_call_info(const struct verdict *verdict, struct strings *values, struct error *error);
