/*
 * A party to a call, as one canonical string (RFC 8224 section 8): a telephone number of digits, '#' and '*', or a
 * URI such as "sip:alice@example.com". Only a URI has a colon.
 */
#pragma once

#include "tnlist/base/buffer.h"
#include "tnlist/import/dialling.h"

bool party_is_number(struct bytes party);

/*
 * Gives a URI's canonical form, for the caller to free. A URI that names a telephone number gives that number: "tel:",
 * "user=phone", or a user part that begins with '+' or has seven digits or more. Fails with REASON_INPUT_INVALID.
 * With a `dialling`, which may be NULL, a national number gets its country code (section 8.3).
 */
MUST_CHECK bool party_from_uri(struct bytes uri, const struct dialling *dialling, char **party, struct error *error);

/* The same for a URI or a number as people type it, such as "+1 (202) 555-0100". */
MUST_CHECK bool party_from_text(struct bytes text, const struct dialling *dialling, char **party, struct error *error);

/* Is the party of a claim the one in the signalling? A short number such as 911 matches a SIP URI's user part too. */
bool party_matches(const char *claimed, const char *signalled);
