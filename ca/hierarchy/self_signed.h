/* Certificates outside the hierarchy, which only their own key vouches for: the TLS server's, a token authority's. */
#pragma once

#include "ca/issue/draft.h"

/* Appends an end entity's certificate. The blueprint gives its end and any purpose or names; the rest is set here. */
MUST_CHECK bool self_signed_write(const struct private_key *key, const struct subject *subject,
                                  struct blueprint blueprint, int64_t now, struct buffer *der, struct error *error);
