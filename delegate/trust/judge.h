/* Judging a chain into a credential, step by step. */
#pragma once

#include "delegate/trust/credential.h"
#include "delegate/trust/scope.h"

/* A failure has a reason. */
struct ruling {
    struct error failure;
    struct strings warnings;
};

struct credential {
    struct cached cached;
    struct inquiry inquiry;
    struct chain presented;
    const struct certificate *signer;
    struct signer_names names;
    struct path path;
    gnutls_pubkey_t key;
    enum revocation_status revocation;
    struct scope scope;

    enum credential_step step;
    struct ruling on_chain; /* its path and revocation */
    struct ruling on_scope;
};

/* Takes over the inquiry. A refusal is a credential too; NULL is a lack of memory. */
struct credential *judge_chain(struct bytes chain, enum credential_role role, struct inquiry inquiry);

/* Adds the ruling's warnings, and fails as it did. */
MUST_CHECK bool ruling_repeat(const struct ruling *ruling, struct strings *warnings, struct error *error);
