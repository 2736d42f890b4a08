#include <time.h>

#include "ca/cli/flags/fetch.h"
#include "ca/cli/lint/repository.h"
#include "ca/cli/output.h"
#include "policy/uri.h"
#include "tnlist/base/file.h"

static const struct flag flag_profile = {"profile", "NAME", FLAG_OPTIONAL,
                                         "stir (the default), or shaken, which adds the SHAKEN certificate profile"};
static const struct flag flag_rules = {"rules", NULL, FLAG_OPTIONAL, "List every rule, and lint nothing"};

static bool lint_file(const char *path, enum lint_profile profile, struct lint_report *report, struct error *error)
{
    struct lint_sink sink = {lint_report_result, report};
    struct bundle bundle;
    bool ok = bundle_open(&bundle, path, error) && lint_bundle(&bundle, profile, false, &sink, error);

    bundle_close(&bundle);
    return ok || fail_in(error, "%s", report->source);
}

/* A file that cannot be linted does not stop the others. The last such failure is the command's. */
static bool lint_all(const struct arguments *arguments, enum lint_profile profile, struct fetcher *fetcher, int64_t now,
                     struct error *error)
{
    struct lint_report report = {.json = arguments->json};
    struct error trouble;
    bool ok = true;

    for (size_t i = 0; i < arguments->operands.count; i++) {
        const char *operand = arguments->operands.items[i];
        report.source = file_display_name(operand);
        if (uri_is_web(bytes_of(operand)) ? lint_url(operand, fetcher, profile, now, &report, &trouble)
                                          : lint_file(operand, profile, &report, &trouble))
            continue;
        if (!ok)
            print_message("%s", error->message);
        *error = trouble;
        ok = false;
    }
    lint_report_summary(&report);
    return ok && (report.finding_counts[LINT_ERROR] == 0 || fail_quietly(error, REASON_LINT_FAILED));
}

static bool run(const struct arguments *arguments, struct error *error)
{
    size_t profile = LINT_PROFILE_STIR;
    struct fetcher *fetcher = NULL;

    if (!argument_choice(arguments, &flag_profile, lint_profile_names, &profile, error))
        return false;
    if (argument_given(arguments, &flag_rules) == (arguments->operands.count > 0))
        return fail(error, REASON_USAGE, "give either files and URLs to lint, or --rules; see \"stirca lint --help\"");
    if (argument_given(arguments, &flag_rules))
        return lint_print_rules(arguments->json, error);

    bool ok = fetcher_from_arguments(arguments, &fetcher, error) &&
              lint_all(arguments, (enum lint_profile)profile, fetcher, time(NULL), error);
    fetcher_free(fetcher);
    return ok;
}

const struct command command_lint = {
    .name = "lint",
    .topic = TOPIC_AUDITING,
    .summary = "Check certificates, chains, requests, CRLs and TN lists against the rules",
    .description =
        "A file may hold any number of them, from any CA, as PEM or DER; \"-\" is standard input. A file that "
        "holds one path is judged as a chain too. For a URL, the server is judged as well as what it serves. "
        "No URL inside a certificate is fetched.\n"
        "The exit status is 1 if any finding is an error. --json prints a line for each item.",
    .example = "stirca lint --profile shaken chain.pem",
    .operands = "FILE|URL...",
    .most_operands = ANY_NUMBER,
    .flags = FLAGS(&flag_profile, &flag_rules, FETCH_FLAGS),
    .run = run,
};
