/* The flags that say what kind of key a new issuer gets, and where. */
#pragma once

#include "ca/cli/arguments.h"
#include "delegate/key/key.h"

extern const struct flag flag_key_type;
extern const struct flag flag_new_issuer_key;

/* Leaves the choice as it is when the flag was not given. */
MUST_CHECK bool key_choice_from_arguments(const struct arguments *arguments, struct key_choice *choice,
                                          struct error *error);
