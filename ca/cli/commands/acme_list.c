#include <inttypes.h>
#include <stdlib.h>

#include "ca/cli/acme/directory_output.h"
#include "ca/cli/flags/acme.h"
#include "ca/cli/output.h"
#include "tnlist/base/text.h"

static const struct flag flag_of_issuer = {"issuer", "NAME", FLAG_OPTIONAL, "Only this issuer's"};

static bool separate(bool is_json)
{
    if (!is_json)
        print_blank_line();
    return true;
}

static bool list_issuer(struct authority *authority, const char *name, bool is_json, struct error *error)
{
    struct strings holders = {0};
    struct strings ids = {0};
    struct acme_account account = {0};
    int64_t anonymous = 0;
    bool ok = directory_print(authority, name, is_json, error) &&
              acme_terms_holders(authority->store, name, &holders, error) &&
              acme_accounts_list(authority->store, name, &ids, &anonymous, error);

    if (ok && !is_json && anonymous > 0)
        print_field("Not shown", "%" PRId64 " account%s with neither a binding nor a token", anonymous,
                    text_plural((uint64_t)anonymous));
    for (size_t i = 0; ok && i < holders.count; i++)
        ok = separate(is_json) &&
             terms_print(authority, name, holders.items[i][0] != '\0' ? holders.items[i] : NULL, is_json, error);
    for (size_t i = 0; ok && i < ids.count; i++)
        ok = acme_accounts_find(authority->store, name, ids.items[i], &account, error) && separate(is_json) &&
             account_print(authority, &account, is_json, error);
    acme_account_free(&account);
    strings_free(&ids);
    strings_free(&holders);
    return ok;
}

static bool run(const struct arguments *arguments, struct error *error)
{
    const char *name = argument_value(arguments, &flag_of_issuer);
    struct authority authority;
    struct issuer issuer = {0};
    struct issuer_rows all = {0};
    bool ok = authority_from_arguments(arguments, &authority, error) &&
              (name == NULL ? issuers_all(authority.store, &all, error)
                            : issuer_open(&authority, name, &issuer, error) &&
                                  list_issuer(&authority, issuer.row.name, arguments->json, error));

    for (size_t i = 0; ok && i < all.count; i++)
        ok = all.items[i].generation > 1 || ((i == 0 || separate(arguments->json)) &&
                                             list_issuer(&authority, all.items[i].name, arguments->json, error));
    free(all.items);
    issuer_free(&issuer);
    authority_close(&authority);
    return ok;
}

const struct command command_acme_list = {
    .name = "acme list",
    .topic = TOPIC_ISSUING,
    .summary = "Show each issuer's token authorities, terms and accounts",
    .description = "An account is shown once it is bound to a customer or has presented a good token. With --json, "
                   "each line's \"type\" is directory, terms or account.",
    .example = "stirca acme list --dir ca --issuer carrier",
    .flags = FLAGS(&flag_dir, &flag_of_issuer),
    .run = run,
};
