/* Showing a directory, an account or a set of terms, for people or as a line of JSON with its "type". */
#pragma once

#include "ca/authority/authority.h"
#include "ca/store/acme_accounts.h"

MUST_CHECK bool directory_print(struct authority *authority, const char *issuer_name, bool is_json,
                                struct error *error);
MUST_CHECK bool account_print(const struct authority *authority, const struct acme_account *account, bool is_json,
                              struct error *error);

/* A NULL holder stands for all other accounts. */
MUST_CHECK bool terms_print(struct authority *authority, const char *issuer_name, const char *holder, bool is_json,
                            struct error *error);
