/* What a verification found: for each PASSporT, step by step, and for the call. */
#pragma once

#include "delegate/passport/claims.h"
#include "delegate/sip/call.h"
#include "delegate/sip/identity.h"
#include "delegate/trust/credential.h"
#include "policy/rcd/judge.h"

/* In the order in which they are taken, which follows RFC 8224 section 6.2. */
enum step {
    STEP_SYNTAX,
    STEP_HEADER,
    STEP_CLAIMS,
    STEP_CALL,
    STEP_CHAIN,
    STEP_PATH,
    STEP_REVOCATION,
    STEP_FRESHNESS,
    STEP_SIGNATURE,
    STEP_SCOPE,
    STEP_CONSTRAINTS,
    STEP_RCD,
    STEP_DIVERSION,
    STEP_COUNT
};

enum outcome {
    OUTCOME_NOT_TAKEN, /* it does not apply, or an earlier step failed */
    OUTCOME_PASSED,
    OUTCOME_FAILED,
};

/* What is filled in depends on how far the steps got. */
struct passport_result {
    struct error failure; /* REASON_NONE while every step has passed */
    enum outcome outcomes[STEP_COUNT];
    struct strings warnings;

    const struct passport_result *enclosing; /* the div-o PASSporT that has this one as its "opt", or NULL */
    struct identity identity;
    struct passport passport;
    enum passport_type type;
    struct claims claims;
    bool is_third_party;
    bool is_diverted;     /* some PASSporT, valid or not, diverts one of its destinations */
    bool leads_to_target; /* through valid diversions, or as the last of them */
    struct credential *credential;
    struct rcd_report rcd;
};

enum subject_checked {
    CHECKED_CALL,
    CHECKED_TOKEN, /* against a bare public key, which proves no authority */
    CHECKED_CHAIN, /* its one result has no PASSporT */
};

/* Start from {0}. It points into the text that was verified, and is freed before the trust. */
struct verdict {
    bool valid;
    struct error failure; /* why not; its reason has a SIP code */
    enum subject_checked checked;
    struct strings warnings;
    struct call call;

    struct passport_result **results; /* those of the Identity headers in order, and then those nested in them */
    size_t count;
    const struct passport_result *deciding; /* what made the call valid, or came closest; may be NULL */
    const struct passport_result *rich;     /* whose rich call data counts; NULL if none does */
};

const char *step_name(enum step step);

bool result_is_valid(const struct passport_result *result);

/* The step that failed, or STEP_COUNT. */
enum step result_failed_step(const struct passport_result *result);

/* Is it a link of a diversion, rather than a claim about the caller? */
bool result_diverts(const struct passport_result *result);

/* Frees what it holds. A verdict does so for its own. */
void result_free(struct passport_result *result);

/* The elements of "rcd" that a telephone knows how to show, ending with NULL. */
extern const char *const verdict_display_pointers[];

/* The element of "rcd" under that pointer ("/nam") if it may be shown to the called party, else NULL. */
struct json_object *verdict_displayable(const struct verdict *verdict, const char *pointer);

/* The same for "crn". */
const char *verdict_call_reason(const struct verdict *verdict);

/*
 * Takes a failure to read the input. Text that is too long or not in its encoding (REASON_INPUT_INVALID) makes an
 * empty verdict say that the call is malformed; any other failure stays one.
 */
MUST_CHECK bool verdict_of_unreadable(struct verdict *verdict, const struct error *error);

/* Appends an empty result. NULL when out of memory. */
struct passport_result *verdict_add_result(struct verdict *verdict);

void verdict_drop_results(struct verdict *verdict);

void verdict_free(struct verdict *verdict);
