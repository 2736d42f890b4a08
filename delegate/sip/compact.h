/* The compact form: a header and claims that the signalling implies (RFC 8224 section 4.1, RFC 9795 section 9). */
#pragma once

#include "delegate/sip/call.h"
#include "delegate/sip/identity.h"

/* Adds the rich call data that a request implies: From's display name, and Call-Info's reason if there is one. */
MUST_CHECK bool compact_write_rcd(const struct call *call, struct json_object *claims, struct error *error);

/*
 * Gives the full form of a compact PASSporT, with `caller` and `callee` as its parties. Either may be NULL, which is
 * a refusal. The caller frees the result even on failure.
 */
MUST_CHECK bool compact_expand(const struct identity *identity, const struct call *call, const char *caller,
                               const char *callee, struct passport *passport, struct error *error);
