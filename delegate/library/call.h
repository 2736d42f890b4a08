/* A call as it was given. It is judged only with a verifier or signer, which knows how numbers are dialled. */
#pragma once

#include "delegate/library/boundary.h"
#include "tnlist/base/buffer.h"

/* Text and not a tree, so that threads may share it. */
struct call_claim {
    char *name;
    struct buffer value;
    bool is_json;
};

struct stirca_call {
    struct buffer text;
    struct strings orig; /* one at most */
    struct strings dest;
    struct strings div; /* one at most */
    bool has_time;
    int64_t time;
    struct buffer chain;
    struct call_claim *claims;
    size_t claim_count;
    struct buffer rcd;
    stirca_error *failure;
};

/* Fails for NULL, and as a setter did. */
MUST_CHECK bool library_call_check(const stirca_call *call, struct error *error);

/* The time that was set, or else the clock's. */
int64_t library_call_time(const stirca_call *call);
