/* What the operator says of accounts: whose they are, and that they are closed. */
#pragma once

#include "ca/authority/authority.h"
#include "ca/store/acme_accounts.h"

/* Checks and copies the three. A NULL holder is the organisation. Fails with REASON_REQUEST_INVALID. */
MUST_CHECK bool acme_customer_make(const char *holder, const char *organization, const char *country,
                                   struct acme_customer *customer, struct error *error);

/* Checks a holder's name, and copies it trimmed, as a certificate's record has it. */
MUST_CHECK bool acme_holder_read(const char *text, char holder[HOLDER_SIZE], struct error *error);

/*
 * `name` is the account's URL or id, or its key's fingerprint. Both fail with REASON_NOT_FOUND, and fill in the
 * account, which the caller frees even on failure.
 */
MUST_CHECK bool acme_bind(struct authority *authority, const char *issuer_name, const char *name,
                          const struct acme_customer *customer, int64_t now, struct acme_account *account,
                          struct error *error);
MUST_CHECK bool acme_deactivate(struct authority *authority, const char *issuer_name, const char *name, int64_t now,
                                struct acme_account *account, struct error *error);

/* Gives an invitation that has its customer and end an id and a key (RFC 8555 section 7.3.4), and stores it. */
MUST_CHECK bool acme_invite(struct authority *authority, const char *issuer_name, struct acme_invitation *invitation,
                            int64_t now, struct error *error);
