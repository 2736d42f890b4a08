#include <time.h>

#include "ca/acme/customers.h"
#include "ca/cli/acme/directory_output.h"
#include "ca/cli/flags/acme.h"

static bool run(const struct arguments *arguments, struct error *error)
{
    struct authority authority;
    struct acme_directory directory;
    struct acme_customer customer = {0};
    struct acme_account account = {0};
    bool ok = directory_from_arguments(arguments, &authority, &directory, error) &&
              customer_from_arguments(arguments, &customer, error) &&
              acme_bind(&authority, directory.issuer_name, arguments->operands.items[0], &customer, time(NULL),
                        &account, error) &&
              account_print(&authority, &account, arguments->json, error);

    acme_account_free(&account);
    authority_close(&authority);
    return ok;
}

const struct command command_acme_bind = {
    .name = "acme bind",
    .topic = TOPIC_ISSUING,
    .summary = "Bind an ACME account to a customer",
    .description = "Name the account by its URL, its id or its key's fingerprint. From then on its certificates name "
                   "the organisation, count as the customer's, and carry the customer's claim constraints. What it "
                   "ordered while unbound keeps its holder, and does not stand in the way of its renewal.",
    .example = "stirca acme bind ACCOUNT --dir ca --issuer carrier --org \"Example Bank\" --country US",
    .operands = "ACCOUNT",
    .fewest_operands = 1,
    .most_operands = 1,
    .flags = FLAGS(&flag_dir, &flag_issuer, CUSTOMER_FLAGS),
    .run = run,
};
