/* A verdict for people: each step of each PASSporT, and why one failed. */
#pragma once

#include "delegate/verify/verify.h"

MUST_CHECK bool print_verdict(const struct verifier *verifier, const struct verdict *verdict, struct error *error);

/* Appends "valid: ..." or "invalid (REASON, SIP CODE): ...". */
void verdict_summarize(const struct verdict *verdict, struct buffer *out);
