/* The refusals that need no store: is this order sound, and one that this issuer may fill? */
#pragma once

#include "ca/authority/issuer.h"
#include "ca/issue/order.h"

MUST_CHECK bool order_check(const struct configuration *configuration, const struct issuer *issuer,
                            const struct order *order, struct strings *warnings, struct error *error);

/* A holder's name, or the reason given with --vouch: one line that fits the store. */
MUST_CHECK bool order_check_text(const char *what, const char *text, size_t size, struct error *error);
