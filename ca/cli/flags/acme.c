#include "ca/cli/flags/acme.h"

#include "ca/acme/customers.h"

const struct flag flag_customer_org = {"org", "NAME", FLAG_REQUIRED, "The organisation that its certificates name"};
const struct flag flag_customer_country = {"country", "CC", FLAG_REQUIRED, "Its country, as two letters"};
const struct flag flag_customer_holder = {"holder", "ID", FLAG_OPTIONAL,
                                          "Your own name for the customer (default: the organisation)"};

bool directory_from_arguments(const struct arguments *arguments, struct authority *authority,
                              struct acme_directory *directory, struct error *error)
{
    const char *name = issuer_name_from_argument(arguments, &flag_issuer);
    struct issuer issuer = {0};
    bool ok = authority_from_arguments(arguments, authority, error) && issuer_open(authority, name, &issuer, error) &&
              acme_directories_read(authority->store, issuer.row.name, directory, error);

    issuer_free(&issuer);
    return ok;
}

bool customer_from_arguments(const struct arguments *arguments, struct acme_customer *customer, struct error *error)
{
    return acme_customer_make(argument_value(arguments, &flag_customer_holder),
                              argument_value(arguments, &flag_customer_org),
                              argument_value(arguments, &flag_customer_country), customer, error);
}
