#include <time.h>

#include "ca/cli/flags/ca.h"
#include "ca/cli/issue/issuer_output.h"
#include "ca/cli/output.h"
#include "ca/hierarchy/adopt.h"

static const struct flag flag_chain = {"chain", "FILE", FLAG_REPEATS,
                                       "The CA certificate, and those above it up to the root"};
static const struct flag flag_key = {"key", "FILE", FLAG_REQUIRED,
                                     "Its key, which is copied into the CA's folder, or its PKCS#11 URL"};
static const struct flag flag_rollover = {"rollover", NULL, FLAG_OPTIONAL,
                                          "Make it the next generation of an issuer that exists"};

static bool run(const struct arguments *arguments, struct error *error)
{
    const struct strings *files = argument_values(arguments, &flag_chain);
    struct authority authority;
    struct passwords passwords;
    struct chain chain = {0};
    struct strings warnings = {0};
    struct issuer adopted = {0};
    struct enrolment enrolment = {.name = arguments->operands.items[0],
                                  .is_rollover = argument_given(arguments, &flag_rollover),
                                  .key_location = argument_value(arguments, &flag_key),
                                  .passwords = &passwords.source};
    int64_t now = time(NULL);

    passwords_init(&passwords, arguments);

    bool ok = authority_from_arguments(arguments, &authority, error) &&
              (files->count > 0 || fail(error, REASON_USAGE, "issuer import needs --chain FILE"));
    for (size_t i = 0; ok && i < files->count; i++)
        ok = chain_load(files->items[i], &chain, error);
    ok = ok && adopt_issuer(&authority, &enrolment, &chain, now, &adopted, &warnings, error) &&
         issuer_print(&authority, &adopted, now, arguments->json, error);
    if (ok)
        print_warnings(&warnings);
    strings_free(&warnings);
    issuer_free(&adopted);
    chain_free(&chain);
    authority_close(&authority);
    passwords_free(&passwords);
    return ok;
}

const struct command command_issuer_import = {
    .name = "issuer import",
    .topic = TOPIC_OPERATING,
    .summary = "Add an issuer whose certificate another CA issued",
    .description =
        "Make the key and request with `stirca request`, have the other CA issue a CA certificate, and import "
        "that. The issuer delegates within the TN lists of its path; a list by reference is fetched each time.",
    .example = "stirca issuer import carrier --dir ca --chain carrier.pem --key carrier.key",
    .operands = "NAME",
    .fewest_operands = 1,
    .most_operands = 1,
    .flags = FLAGS(&flag_dir, &flag_chain, &flag_key, &flag_rollover, PASSWORD_FLAGS),
    .run = run,
};
