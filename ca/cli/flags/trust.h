/* The flags that say whom a verifier trusts. */
#pragma once

#include "ca/cli/flags/fetch.h"
#include "delegate/trust/trust.h"

extern const struct flag flag_trust_anchors;
extern const struct flag flag_trust_intermediates;
extern const struct flag flag_trust_crl;
extern const struct flag flag_trust_crl_signer;
extern const struct flag flag_trust_third_party;
extern const struct flag flag_trust_spc_map;
extern const struct flag flag_trust_profile;
extern const struct flag flag_trust_strict;

#define TRUST_FLAGS                                                                                                    \
    &flag_trust_anchors, &flag_trust_intermediates, &flag_trust_crl, &flag_trust_crl_signer, &flag_trust_third_party,  \
        &flag_trust_spc_map, &flag_trust_profile, &flag_trust_strict

/*
 * Makes both. No flag is required, so a signer may call it with FETCH_FLAGS alone. The caller frees the trust and
 * then the fetcher, even on failure.
 */
MUST_CHECK bool trust_from_arguments(const struct arguments *arguments, struct fetcher **fetcher, struct trust **trust,
                                     struct error *error);

/* For trust_reload. It points into the arguments, and is not freed. */
struct trust_files trust_files_from_arguments(const struct arguments *arguments);
