/* Whom a verifier trusts, and the paths that it has validated so far. Threads may share one. */
#pragma once

#include "delegate/fetch/fetcher.h"

struct trust;

struct trust_options {
    bool strict; /* what would pass with a warning about order, scope or revocation is refused */
    bool shaken; /* a signer has exactly one SPC and no number */
};

/* Each name is a file, or a folder of them. All may be empty, as they are for a signer that checks its own chain. */
struct trust_files {
    struct strings anchors;
    struct strings third_party_anchors;
    struct strings intermediates;
    struct strings crls;
    struct strings crl_signers;
    const char *spc_map; /* or NULL */
};

/* The fetcher must outlive the trust. The caller frees `*trust` even on failure. */
MUST_CHECK bool trust_new(struct trust_options options, const struct trust_files *files, struct fetcher *fetcher,
                          struct trust **trust, struct error *error);

/* Swaps in all of the files at once, or on failure none. Calls under way finish with what they began with. */
MUST_CHECK bool trust_reload(struct trust *trust, const struct trust_files *files, struct error *error);

struct trust_options trust_get_options(const struct trust *trust);

/* Release every credential first. NULL is fine. */
void trust_free(struct trust *trust);
