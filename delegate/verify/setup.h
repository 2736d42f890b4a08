/* From settings as people write them to what verifies and signs. The command line and the library both come here. */
#pragma once

#include "delegate/trust/trust.h"
#include "tnlist/import/dialling.h"

/* It owns nothing. */
struct setup {
    struct fetch_options fetch; /* its `shaken` follows from the profile */
    struct strings resources;   /* "URL=FILE" for each */
    struct trust_files files;
    const char *profile; /* "stir", "shaken", or NULL for the first */
    bool strict;
};

/* Needs neither `files` nor `strict`. The caller frees `*fetcher` even on failure. */
MUST_CHECK bool setup_fetcher(const struct setup *setup, struct fetcher **fetcher, struct error *error);

/* Makes both. The caller frees the trust and then the fetcher, even on failure. */
MUST_CHECK bool setup_trust(const struct setup *setup, struct fetcher **fetcher, struct trust **trust,
                            struct error *error);

/* Appends the canonical form (party.h) of each number or URI. */
MUST_CHECK bool setup_parties(const struct strings *texts, const struct dialling *dialling, struct strings *parties,
                              struct error *error);
