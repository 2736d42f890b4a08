/*
 * The checks of one PASSporT. The verifier takes them, and so does the signer before it signs. A check that says no
 * is recorded in the result; these functions fail only when the job could not be done.
 */
#pragma once

#include "delegate/verify/verify.h"

/* What a PASSporT is judged against. A party that is not known is NULL, and is not compared. */
struct setting {
    const struct verifier *verifier;
    const struct call *call;
    const char *caller;
    const char *callee; /* To */
    const char *target; /* the Request-URI */
    int64_t now;
    bool before_signing;  /* the chain is the signer's own, and there is no signature yet */
    bool has_first_party; /* a valid one, which a third party's PASSporT needs beside it */
};

/* Syntax, header and claims, which need no trust. `value` is an Identity value, and outlives the result. */
MUST_CHECK bool steps_read(const struct setting *setting, struct bytes value, struct passport_result *result,
                           struct error *error);

/* From the call to rich call data. It does nothing to a result that has failed. */
MUST_CHECK bool steps_judge(const struct setting *setting, struct passport_result *result, struct error *error);

/* Chain, path, revocation and scope, for the verifier's chain alone. */
MUST_CHECK bool steps_judge_chain(const struct setting *setting, struct passport_result *result, struct error *error);

/* Records a step's outcome. When it did not pass, `error` says why, and moves into the result if it is a verdict. */
MUST_CHECK bool step_record(struct passport_result *result, enum step step, bool passed, const struct error *error);
