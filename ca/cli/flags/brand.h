/* Brand files, for the commands that vet or sign rich call data. */
#pragma once

#include "ca/cli/arguments.h"
#include "delegate/fetch/fetcher.h"
#include "policy/rcd/brand.h"

extern const struct flag flag_digest;

/* SHA-256 unless the flag says otherwise. */
MUST_CHECK bool digest_from_arguments(const struct arguments *arguments, enum rcd_algorithm *digest,
                                      struct error *error);

/* Reads the file, and vets the brand as brand_fetch does. Messages name the file. The caller frees the brand even on
 * failure. */
MUST_CHECK bool brand_load(const char *path, struct fetcher *fetcher, enum rcd_algorithm digest, struct brand *brand,
                           struct strings *warnings, struct error *error);
