#include <time.h>

#include "ca/acme/customers.h"
#include "ca/cli/acme/directory_output.h"
#include "ca/cli/flags/acme.h"

static bool run(const struct arguments *arguments, struct error *error)
{
    const char *name = arguments->operands.items[0];
    struct authority authority;
    struct acme_directory directory;
    struct acme_account account = {0};
    bool ok = directory_from_arguments(arguments, &authority, &directory, error) &&
              acme_deactivate(&authority, directory.issuer_name, name, time(NULL), &account, error) &&
              account_print(&authority, &account, arguments->json, error);

    acme_account_free(&account);
    authority_close(&authority);
    return ok;
}

const struct command command_acme_deactivate = {
    .name = "acme deactivate",
    .topic = TOPIC_ISSUING,
    .summary = "Close an ACME account for good",
    .description = "Name the account by its URL, its id or its key's fingerprint. Its key can do nothing more at this "
                   "issuer. Its certificates stay valid until they are revoked.",
    .example = "stirca acme deactivate ACCOUNT --dir ca --issuer carrier",
    .operands = "ACCOUNT",
    .fewest_operands = 1,
    .most_operands = 1,
    .flags = FLAGS(&flag_dir, &flag_issuer),
    .run = run,
};
