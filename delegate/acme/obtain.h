/* Getting the certificate that an authority token grants, and knowing when to get the next. */
#pragma once

#include "delegate/acme/client.h"
#include "delegate/acme/token.h"

struct acme_wish {
    struct bytes token_text;
    const struct authority_token *token; /* the same, parsed: it says what is ordered */
    const struct private_key *key;       /* the certificate's */
    int64_t not_after;                   /* 0 leaves it to the CA */
};

/* Does the certificate have that key, and exactly what the token grants? */
bool acme_wish_is_met(const struct acme_wish *wish, const struct certificate *certificate);

/* `margin` seconds before its end or, if that is 0, when a third of its life is left. */
int64_t acme_renewal_time(const struct certificate *certificate, int64_t margin);

/*
 * Orders, answers the challenge, finalizes and downloads, waiting about two minutes at most for each step. Fills an
 * empty chain that meets the wish, and appends the order's "x5u" if it has one. The caller frees both even on failure.
 */
MUST_CHECK bool acme_obtain(struct acme_client *client, const struct acme_wish *wish, struct chain *chain,
                            struct buffer *x5u, struct error *error);
