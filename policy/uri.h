/* What the rules ask about a URI. Nothing here fetches one. */
#pragma once

#include "tnlist/base/buffer.h"

/* "http:" or "https:", in any case, however malformed the rest: something that a client would go and get. */
bool uri_is_web(struct bytes uri);

/* What stands between "://" and the path: the host, with any user name and port. */
struct bytes uri_authority(struct bytes uri);

/* An "https://" URL of visible ASCII, with a host and without a user name. */
bool uri_is_https(struct bytes uri);

bool uri_is_data(struct bytes uri);

/* Appends the text with its %-escapes decoded. False means a broken escape; a lack of memory shows in buffer_check. */
MUST_CHECK bool uri_unescape(struct buffer *out, struct bytes text);

/* Appends the content of a "data:" URI (RFC 2397). Fails with REASON_INPUT_INVALID. */
MUST_CHECK bool uri_decode_data(struct bytes uri, struct buffer *content, struct error *error);
