/* How ACME's resources and accounts are named. */
#pragma once

#include "ca/authority/configuration.h"
#include "ca/store/acme_accounts.h"

#define ROUTE_ACME "/acme/" /* ISSUER/RESOURCE, or ISSUER/RESOURCE/ID */
#define ACME_URL_SIZE 400

/* Before an account's id, as an actor and as a holder. */
#define ACME_ACTOR_PREFIX "acme:"

MUST_CHECK bool acme_id_generate(char id[ACME_ID_SIZE], struct error *error);

/* `id` may be NULL. Each returns `out`. */
const char *acme_url(const struct configuration *configuration, const char *issuer_name, const char *resource,
                     const char *id, char out[ACME_URL_SIZE]);
const char *acme_account_actor(const char *id, char out[HOLDER_SIZE]);

/* The customer that it is bound to, or else the account itself. */
const char *acme_account_holder(const struct acme_account *account, char out[HOLDER_SIZE]);

/* The same for every spelling of a list. */
MUST_CHECK bool acme_scope_id(const struct tn_list *scope, char out[SHA256_TEXT_SIZE], struct error *error);

/* Writes "holder", "organization" and "country", if there is a binding. */
void acme_customer_write(const struct acme_customer *customer, struct buffer *json);
