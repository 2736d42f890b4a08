/* What the operator's ACME commands share: the issuer and its directory, and the customer behind an account. */
#pragma once

#include "ca/acme/names.h"
#include "ca/cli/flags/ca.h"
#include "ca/store/acme_directories.h"

extern const struct flag flag_customer_org, flag_customer_country, flag_customer_holder;

#define CUSTOMER_FLAGS &flag_customer_org, &flag_customer_country, &flag_customer_holder

/* Opens the CA, and reads the directory of --issuer, open or not. The caller closes the authority even on failure. */
MUST_CHECK bool directory_from_arguments(const struct arguments *arguments, struct authority *authority,
                                         struct acme_directory *directory, struct error *error);

MUST_CHECK bool customer_from_arguments(const struct arguments *arguments, struct acme_customer *customer,
                                        struct error *error);
