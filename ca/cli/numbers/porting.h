/* All of `tnlist add`, `remove` and `replace`. */
#pragma once

#include "ca/cli/issue/issuing.h"
#include "ca/store/change.h"

extern const struct flag flag_cascade;

/* The three take the same flags, so that a script can pass one set to each. */
#define PORT_FLAGS                                                                                                     \
    &flag_dir, &flag_dry_run, &flag_cascade, &flag_vouch, &flag_allow_overlap, SCOPE_FLAGS, ISSUER_KEY_FLAGS,          \
        FETCH_FLAGS

MUST_CHECK bool port_from_arguments(const struct arguments *arguments, enum change_kind kind, struct error *error);
