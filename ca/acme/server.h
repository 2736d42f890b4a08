/* The ACME server (RFC 8555, 9447, 9448), between HTTP and the store. It keeps nothing in memory between requests. */
#pragma once

#include "ca/acme/exchange.h"

/*
 * Fills in the answer to the exchange's request, a problem document if need be, and appends a new nonce where the
 * directory is open. A failure of our own goes to the host's log. The caller frees the exchange.
 */
void acme_respond(struct exchange *exchange, struct buffer *nonce);

/*
 * For a server that starts: an order that a crash left processing may be finalized again. Should another server still
 * be at work on it, at most one of the two gets a certificate.
 */
MUST_CHECK bool acme_recover(struct store *store, struct error *error);

/* Drops what has expired, and what is past the limits. */
MUST_CHECK bool acme_sweep(struct store *store, int64_t now, struct error *error);
