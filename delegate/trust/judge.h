/* Judging a chain into a credential, step by step. */
#pragma once

#include "delegate/trust/credential.h"
#include "delegate/trust/scope.h"

/* A failure has a reason. */
struct verdict {
    struct error failure;
    struct strings warnings;
};

struct credential {
    struct cached cached;
    struct inquiry inquiry;
    struct chain presented;
    const struct certificate *signer;
    struct path path;
    gnutls_pubkey_t key;
    struct scope scope;

    enum credential_step step;
    struct verdict on_chain; /* its path and revocation */
    struct verdict on_scope;
};

/* Takes over the inquiry. A refusal is a credential too; NULL is a lack of memory. */
struct credential *judge_chain(struct bytes chain, enum credential_role role, struct inquiry inquiry);

/* Adds the verdict's warnings, and fails as it did. */
MUST_CHECK bool verdict_repeat(const struct verdict *verdict, struct strings *warnings, struct error *error);
