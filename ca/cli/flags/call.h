/* What signing and verifying share on the command line. */
#pragma once

#include "ca/cli/flags/scope.h"

extern const struct flag flag_prefer_from;

/* How to find the parties in the signalling. */
#define PARTY_FLAGS &flag_prefer_from, &flag_country_code, &flag_trunk_prefix

/* It points into the arguments. */
MUST_CHECK bool dialling_from_arguments(const struct arguments *arguments, struct dialling *dialling,
                                        struct error *error);

/* Appends the canonical form of each number or URI that the flag gives. */
MUST_CHECK bool parties_from_argument(const struct arguments *arguments, const struct flag *flag,
                                      struct strings *parties, struct error *error);

/* The first of them, or NULL. */
const char *first_party(const struct strings *parties);

/* Reads a token, header or SIP request as UTF-8. REASON_INPUT_INVALID means that its size or encoding is at fault. */
MUST_CHECK bool call_file_read(const char *path, struct buffer *text, struct error *error);
