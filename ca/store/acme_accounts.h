/* The store's ACME accounts, and the invitations that open one for a customer. */
#pragma once

#include "ca/store/records.h"
#include "delegate/acme/jwk.h"
#include "policy/subject.h"

#define ACME_ID_SIZE 33 /* 128 random bits in hexadecimal */

/* Whom the operator takes an account for. All three are empty without a binding. */
struct acme_customer {
    char holder[HOLDER_SIZE];
    char organization[SUBJECT_TEXT_SIZE];
    char country[3];
};

/* Start from {0}. An empty id means none. schema.c explains the fields. */
struct acme_account {
    char id[ACME_ID_SIZE];
    char issuer_name[ISSUER_NAME_SIZE];
    bool is_deactivated;
    bool is_known;
    int64_t created_at;
    struct acme_customer customer;
    struct jwk jwk;
    struct buffer contact;
    struct buffer external_binding;
};

/* Finds by id or by thumbprint, and reuses an account that is already filled. */
MUST_CHECK bool acme_accounts_find(struct store *store, const char *issuer_name, const char *name,
                                   struct acme_account *account, struct error *error);

/* Adds it, or replaces what may change. */
MUST_CHECK bool acme_accounts_save(struct store *store, const struct acme_account *account, struct error *error);

/* The ids of the issuer's known accounts, oldest first, and how many others it has. */
MUST_CHECK bool acme_accounts_list(struct store *store, const char *issuer_name, struct strings *known,
                                   int64_t *anonymous, struct error *error);

/* Under any issuer. */
MUST_CHECK bool acme_accounts_have_key(struct store *store, const char *thumbprint, bool *have, struct error *error);

/* An invitation counts too. */
MUST_CHECK bool acme_accounts_have_holder(struct store *store, const char *issuer_name, const char *holder, bool *have,
                                          struct error *error);

/* Drops, with their orders, the anonymous accounts from before `since` and those beyond the newest `most`. */
MUST_CHECK bool acme_accounts_sweep(struct store *store, int64_t since, int64_t most, struct error *error);

void acme_account_free(struct acme_account *account);

struct acme_invitation {
    char id[ACME_ID_SIZE];
    int64_t expires_at;
    struct acme_customer customer;
    struct buffer mac_key;
};

MUST_CHECK bool acme_invitations_add(struct store *store, const char *issuer_name,
                                     const struct acme_invitation *invitation, struct error *error);

/* Removes the invitation and fills an empty one from it, whose id stays empty if there was none. */
MUST_CHECK bool acme_invitations_take(struct store *store, const char *issuer_name, const char *id,
                                      struct acme_invitation *invitation, struct error *error);
MUST_CHECK bool acme_invitations_sweep(struct store *store, int64_t now, struct error *error);
