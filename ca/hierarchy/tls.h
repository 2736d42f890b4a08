/* The server's default TLS certificate. It is self-signed: no STIR key vouches for a host name. */
#pragma once

#include "ca/authority/authority.h"

/* Writes tls.pem for the URL's host. The key is kept if there is one; it is clear, so that a server starts unattended.
 */
MUST_CHECK bool tls_self_sign(const struct authority *authority, int64_t now, int64_t *not_after, struct error *error);
