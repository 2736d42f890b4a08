/* Who signed an authority token, and whether they may: steps 2 to 4 of RFC 9448 section 6. */
#pragma once

#include "delegate/acme/token.h"
#include "delegate/fetch/fetcher.h"

struct token_trust {
    const struct chain *anchors;
    struct fetcher *fetcher; /* for "x5u", and for the CRLs of a valid path */
    int64_t now;
};

/* No certificate of a token authority has a TN list: its holder could grant itself any number. */
MUST_CHECK bool token_check_listless(const struct certificate *certificate, struct error *error);

/* May the first certificate sign tokens, as far as the chain itself shows? Fails with REASON_CERTIFICATE_INVALID. */
MUST_CHECK bool token_check_chain(const struct chain *chain, struct error *error);

/*
 * Validates the chain from "x5c" or "x5u" (each, if the token has both), and the signature. `path` gets copies, from
 * the signer to the anchor. A CRL that cannot be had is a warning. The caller frees the path even on failure.
 */
MUST_CHECK bool token_verify(const struct authority_token *token, const struct token_trust *trust, struct chain *path,
                             struct strings *warnings, struct error *error);
