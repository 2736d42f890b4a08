#include <time.h>

#include "ca/audit/refusal.h"
#include "ca/cli/revoke/crl_output.h"
#include "ca/revoke/crl_writer.h"

static const struct flag flag_of_issuer = {"issuer", "NAME", FLAG_REQUIRED, "The issuer whose CRL it is"};

static bool import(struct authority *authority, const struct issuer *issuer, const struct crl *crl, struct error *error)
{
    struct store *store = authority->store;
    int64_t now = time(NULL);

    return store_finish(store, store_begin(store, STORE_WRITE, error) && crl_import(authority, issuer, crl, now, error),
                        error) ||
           refusal_log(authority, "crl", now, error);
}

static bool run(const struct arguments *arguments, struct error *error)
{
    const char *path = arguments->operands.items[0];
    struct authority authority;
    struct issuer issuer = {0};
    struct crl crl = {0};
    bool ok = authority_from_arguments(arguments, &authority, error) &&
              issuer_open(&authority, argument_value(arguments, &flag_of_issuer), &issuer, error) &&
              crl_load(path, &crl, error) && (import(&authority, &issuer, &crl, error) || fail_in(error, "%s", path)) &&
              crl_report(arguments, &authority, &issuer, NULL, error);

    crl_free(&crl);
    issuer_free(&issuer);
    authority_close(&authority);
    return ok;
}

const struct command command_crl_import = {
    .name = "crl import",
    .topic = TOPIC_OPERATING,
    .summary = "Publish a CRL that was signed on another machine",
    .description = "It must bear the issuer's signature, be newer than the current one, and list exactly the "
                   "revocations that the store has now.",
    .example = "stirca crl import root.crl --dir ca --issuer root",
    .operands = "FILE",
    .fewest_operands = 1,
    .most_operands = 1,
    .flags = FLAGS(&flag_dir, &flag_of_issuer),
    .run = run,
};
