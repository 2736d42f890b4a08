/* An INVITE as tcpdump, ngrep or a log shows it. */
#pragma once

#include "tnlist/base/buffer.h"

/* Removes what the tool put before the request line and at the end of each line. Any other text stays as it is. */
MUST_CHECK bool capture_unwrap(struct buffer *content, struct error *error);
