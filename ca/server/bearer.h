/* The bearer tokens (RFC 6750) that open a route. Only their digests are kept, and no message shows one. */
#pragma once

#include "ca/server/current.h"
#include "tnlist/base/strings.h"

/* The file has a token a line. Gives one reference, which the caller releases even on failure. */
MUST_CHECK bool bearer_load(const char *path, struct cached **tokens, struct strings *warnings, struct error *error);

/* Does the value of an Authorization header, or NULL, have one of them? The time taken says nothing of the tokens. */
bool bearer_accepts(struct current *tokens, const char *authorization);
