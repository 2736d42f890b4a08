#include "ca/cli/flags/brand.h"
#include "ca/cli/flags/fetch.h"
#include "ca/cli/output.h"

static bool run(const struct arguments *arguments, struct error *error)
{
    struct fetcher *fetcher = NULL;
    struct brand brand = {0};
    struct strings warnings = {0};
    enum rcd_algorithm digest;
    bool ok = digest_from_arguments(arguments, &digest, error) && fetcher_from_arguments(arguments, &fetcher, error) &&
              brand_load(arguments->operands.items[0], fetcher, digest, &brand, &warnings, error);

    print_warnings(&warnings);
    ok = ok && print_json(&brand.rcdi, error);
    strings_free(&warnings);
    brand_free(&brand);
    fetcher_free(fetcher);
    return ok;
}

const struct command command_rcdi = {
    .name = "rcdi",
    .topic = TOPIC_CALLS,
    .summary = "Check a brand file and print its rcdi claim",
    .description = "A brand file is the \"rcd\" object of RFC 9795, as JSON. Each of its keys gets a digest, and so "
                   "does each logo and jCard that it links to, which is downloaded unless --resource gives it.\n"
                   "The output is the claim as canonical JSON, with or without --json.",
    .example = "stirca rcdi brand.json --resource https://bank.example/logo.png=logo.png",
    .operands = "FILE",
    .fewest_operands = 1,
    .most_operands = 1,
    .flags = FLAGS(&flag_digest, FETCH_FLAGS),
    .run = run,
};
