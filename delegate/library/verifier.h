/* The public verifier, and the verdicts that keep it alive. */
#pragma once

#include "delegate/library/context.h"
#include "delegate/verify/verify.h"

/* Everything but `json` is written at once, so that no question can fail. */
struct stirca_verdict {
    struct shared_verifier *verifier; /* a reference, since `verdict` points into its trust */
    struct buffer text;               /* and into this */
    struct verdict verdict;
    struct buffer message;
    struct buffer jcard;
    struct strings reason_headers;
    struct strings call_info;
    struct buffer json;
};

/* Writes the rest, once `verdict` is there. */
MUST_CHECK bool library_verdict_complete(stirca_verdict *verdict, struct error *error);

/* NULL is fine. */
void shared_verifier_release(struct shared_verifier *shared);
