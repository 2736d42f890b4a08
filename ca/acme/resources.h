/* The resources of a directory (RFC 8555 section 7). Each gets an authentic request, and fills in the answer. */
#pragma once

#include "ca/acme/exchange.h"

/* accounts.c */
MUST_CHECK bool acme_new_account(struct exchange *exchange, struct error *error);
MUST_CHECK bool acme_account(struct exchange *exchange, struct error *error);
MUST_CHECK bool acme_key_change(struct exchange *exchange, struct error *error);

/* orders.c. From here on, a resource with an order's id finds that order in the exchange. */
MUST_CHECK bool acme_new_order(struct exchange *exchange, struct error *error);
MUST_CHECK bool acme_order_list(struct exchange *exchange, struct error *error);
MUST_CHECK bool acme_order(struct exchange *exchange, struct error *error);
MUST_CHECK bool acme_certificate(struct exchange *exchange, struct error *error);

/* authorizations.c */
MUST_CHECK bool acme_authorization(struct exchange *exchange, struct error *error);
MUST_CHECK bool acme_challenge(struct exchange *exchange, struct error *error);

/* finalize.c */
MUST_CHECK bool acme_finalize(struct exchange *exchange, struct error *error);

/* revocation.c */
MUST_CHECK bool acme_revoke(struct exchange *exchange, struct error *error);
