/* What an account ordered before it was bound keeps its holder's name, yet is the customer's from then on. */
#pragma once

#include "ca/store/acme_accounts.h"
#include "tnlist/set.h"

/* Do such certificates of the account's customer hold any of the numbers, and no other holder's under its issuer? */
MUST_CHECK bool acme_succeeds_itself(struct store *store, const struct acme_account *account,
                                     const struct tn_set *numbers, int64_t now, bool *succeeds, struct error *error);
