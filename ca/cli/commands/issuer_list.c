#include <stdlib.h>

#include "ca/cli/flags/ca.h"
#include "ca/cli/issue/issuer_output.h"

static bool run(const struct arguments *arguments, struct error *error)
{
    struct authority authority;
    struct issuer_rows rows = {0};
    int64_t now;
    bool ok = authority_from_arguments(arguments, &authority, error) && argument_now(arguments, &now, error) &&
              issuers_all(authority.store, &rows, error);

    for (size_t i = 0; ok && i < rows.count; i++) {
        struct issuer issuer = {0};
        ok = issuer_open_row(&authority, &rows.items[i], &issuer, error) &&
             issuer_print(&authority, &issuer, now, arguments->json, error);
        issuer_free(&issuer);
    }
    free(rows.items);
    authority_close(&authority);
    return ok;
}

const struct command command_issuer_list = {
    .name = "issuer list",
    .topic = TOPIC_ISSUING,
    .summary = "List the issuers, with their scope and where their keys are",
    .example = "stirca issuer list --dir ca",
    .flags = FLAGS(&flag_dir, &flag_at),
    .run = run,
};
