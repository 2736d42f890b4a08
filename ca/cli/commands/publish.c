#include "ca/publish/publish.h"

#include <time.h>

#include "ca/cli/flags/ca.h"
#include "ca/cli/output.h"
#include "policy/json/write.h"

static const struct flag flag_web_root = {"out", "FOLDER", FLAG_REQUIRED,
                                          "The folder that the web server serves; it is made if need be"};

static bool report_as_json(const struct publish_result *result, struct error *error)
{
    struct buffer json = {0};

    json_begin_object(&json, NULL);
    json_write_integer(&json, "added", (int64_t)result->added);
    json_write_integer(&json, "unchanged", (int64_t)result->unchanged);
    json_write_strings(&json, "replaced", &result->replaced);
    json_write_strings(&json, "removed", &result->removed);
    json_write_strings(&json, "warnings", &result->warnings);
    json_end_object(&json);
    return print_json(&json, error);
}

static void report_as_text(const struct publish_result *result, const char *folder)
{
    print_line("Published to %s: %zu added, %zu replaced, %zu removed, %zu unchanged.", folder, result->added,
               result->replaced.count, result->removed.count, result->unchanged);
    for (size_t i = 0; i < result->replaced.count; i++)
        print_field("replaced", "%s", result->replaced.items[i]);
    for (size_t i = 0; i < result->removed.count; i++)
        print_field("removed", "%s", result->removed.items[i]);
}

static bool run(const struct arguments *arguments, struct error *error)
{
    const char *folder = argument_value(arguments, &flag_web_root);
    struct authority authority;
    struct publish_result result = {0};
    bool ok = authority_from_arguments(arguments, &authority, error) &&
              (!bytes_is(bytes_of(folder), "-") ||
               fail(error, REASON_USAGE, "--out is a folder here, and cannot be standard output")) &&
              publish(&authority, folder, time(NULL), &result, error) &&
              (!arguments->json || report_as_json(&result, error));

    if (ok && !arguments->json)
        report_as_text(&result, folder);
    print_warnings(&result.warnings);
    publish_result_free(&result);
    authority_close(&authority);
    return ok;
}

const struct command command_publish = {
    .name = "publish",
    .topic = TOPIC_OPERATING,
    .summary = "Write chains, TN lists and CRLs as static files, for a web server or a CDN",
    .description =
        "Each file lies at the path of its URL, and holds what `stirca serve` would answer. Each appears whole, and no "
        "chain before its list. A later run writes only what has changed, removes what is no longer published, and "
        "leaves alone whatever else is in the folder.\n"
        "It needs no key and signs nothing. When no server runs, keep the CRLs fresh with `stirca crl` from a timer, "
        "and publish after that and after every change. `stirca publish nginx` writes the web server's configuration.",
    .example = "stirca publish --dir ca --out /var/www/stirca",
    .flags = FLAGS(&flag_dir, &flag_web_root),
    .run = run,
};
