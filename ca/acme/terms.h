/* The claim constraints that an issuer attaches to what its ACME accounts get, and that no account can shed. */
#pragma once

#include "ca/authority/authority.h"
#include "ca/store/acme_accounts.h"
#include "policy/rcd/brand.h"

/* Start from {0}. The revision is 0 where none were ever set, and differs after each change. */
struct acme_terms {
    int64_t revision;
    struct constraints constraints;
    struct brand *brands; /* as they were vetted, for the audit log */
    size_t brand_count;
};

/* For a holder's accounts or, if that is NULL, the issuer's others. The constraints may be empty. It borrows them. */
MUST_CHECK bool acme_terms_set(struct authority *authority, const char *issuer_name, const char *holder,
                               const struct acme_terms *terms, int64_t now, struct error *error);

/* Exactly those that were set for that holder. The caller frees them even on failure, here and below. */
MUST_CHECK bool acme_terms_get(struct store *store, const char *issuer_name, const char *holder,
                               struct acme_terms *terms, struct error *error);

/* Those that this order gets. Fails with REASON_POLICY_FORBIDS where it would be a way round any constraints. */
MUST_CHECK bool acme_terms_decide(struct store *store, const struct acme_account *account, const struct tn_list *scope,
                                  bool for_ca, struct acme_terms *terms, struct error *error);

void acme_terms_free(struct acme_terms *terms);
