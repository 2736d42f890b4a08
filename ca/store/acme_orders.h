/* The store's ACME orders, and the certificates that came of them. */
#pragma once

#include "ca/store/acme_accounts.h"

/* RFC 8555 section 7.1.6. An order has the first five; an authorization is never ready or processing. */
enum acme_status {
    ACME_PENDING,
    ACME_READY,
    ACME_PROCESSING,
    ACME_VALID,
    ACME_INVALID,
    ACME_DEACTIVATED,
    ACME_EXPIRED, /* never stored */
    ACME_STATUS_COUNT
};

extern const char *const acme_status_names[ACME_STATUS_COUNT];

/* Start from {0}. An empty id means none. */
struct acme_order {
    char id[ACME_ID_SIZE];
    char account_id[ACME_ID_SIZE];
    enum acme_status status;
    enum acme_status authorization;
    int64_t created_at;
    int64_t expires_at;
    int64_t not_after; /* as asked for, or 0 */

    /* From the token, once it has passed. */
    int64_t validated_at;
    char token_sha256[SHA256_TEXT_SIZE];
    int64_t token_expires_at;
    char anchor_sha256[SHA256_TEXT_SIZE];
    bool for_ca;

    char serial[SERIAL_TEXT_SIZE];
    char scope_id[SHA256_TEXT_SIZE];
    struct buffer problem;    /* JSON, or empty */
    struct buffer identifier; /* as the client spelled it */
};

/* Finds only that account's, and reuses an order that is already filled. */
MUST_CHECK bool acme_orders_find(struct store *store, const char *account_id, const char *id, struct acme_order *order,
                                 struct error *error);

/* Adds it, or replaces what may change. */
MUST_CHECK bool acme_orders_save(struct store *store, const struct acme_order *order, struct error *error);

/* The ids of the account's newest `most` orders that have neither failed nor expired. */
MUST_CHECK bool acme_orders_list(struct store *store, const char *account_id, int64_t now, int64_t most,
                                 struct strings *ids, struct error *error);

/* Has the account a valid authorization for exactly that list, under an anchor that is still trusted? */
MUST_CHECK bool acme_orders_authorize(struct store *store, const struct acme_account *account, const char *scope_id,
                                      bool for_ca, int64_t now, bool *authorize, struct error *error);

/* Drops the account's orders without a certificate beyond the newest `most`, and those of all anonymous accounts. */
MUST_CHECK bool acme_orders_trim(struct store *store, const char *account_id, int64_t most, struct error *error);
MUST_CHECK bool acme_orders_trim_anonymous(struct store *store, int64_t most, struct error *error);

/* Makes every order that is processing ready again. */
MUST_CHECK bool acme_orders_release(struct store *store, struct error *error);

MUST_CHECK bool acme_orders_sweep(struct store *store, int64_t expired_by, struct error *error);

void acme_order_free(struct acme_order *order);

MUST_CHECK bool acme_certificates_add(struct store *store, int64_t certificate_id, const char *account_id,
                                      struct error *error);
MUST_CHECK bool acme_certificates_belong(struct store *store, int64_t certificate_id, const char *account_id,
                                         bool *belong, struct error *error);

/* Was it ordered by an account that is now bound to that holder? */
MUST_CHECK bool acme_certificates_of_customer(struct store *store, int64_t certificate_id, const char *holder,
                                              bool *is_customers, struct error *error);

/*
 * Visits the issuer's signer certificates that have, or ever had, some of the scope, and that did not come by ACME or
 * whose holder has constraints of its own. Revoked and expired ones count. One may be visited more than once. The cost
 * follows the scope.
 */
MUST_CHECK bool acme_certificates_each_other(struct store *store, const char *issuer_name, const struct tn_list *scope,
                                             record_visitor *visit, void *context, struct error *error);
