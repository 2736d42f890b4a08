#include <string.h>

#include "ca/cli/audit/anchors.h"
#include "ca/cli/flags/fetch.h"
#include "ca/cli/output.h"
#include "ca/report/formats.h"
#include "ca/report/wording.h"

static const struct flag flag_format = {"format", "FORMAT", FLAG_OPTIONAL,
                                        "text, json, csv or html (default: by the name of --out, else text)"};
static const struct flag flag_out = {"out", "FILE", FLAG_OPTIONAL, "Where to write it (default: standard output)"};
static const struct flag flag_refetch = {"fetch-rcd", NULL, FLAG_OPTIONAL,
                                         "Fetch each live certificate's logos and jCards, and compare them with what "
                                         "was vetted"};

enum format {
    FORMAT_TEXT,
    FORMAT_JSON,
    FORMAT_CSV,
    FORMAT_HTML,
    FORMAT_COUNT
};

static const char *const format_names[FORMAT_COUNT + 1] = {"text", "json", "csv", "html"};
static void (*const writers[FORMAT_COUNT])(const struct report *, struct buffer *) = {
    report_write_text, report_write_json, report_write_csv, report_write_html};

static bool choose_format(const struct arguments *arguments, const char *out, size_t *format, struct error *error)
{
    const char *dot = out != NULL ? strrchr(out, '.') : NULL;
    struct bytes extension = bytes_of(dot != NULL ? dot + 1 : NULL);

    *format = bytes_is_any_case(extension, "htm") ? FORMAT_HTML : arguments->json ? FORMAT_JSON : FORMAT_TEXT;
    for (size_t i = 0; i < FORMAT_COUNT; i++)
        if (bytes_is_any_case(extension, format_names[i]))
            *format = i;
    return argument_choice(arguments, &flag_format, format_names, format, error) &&
           (out != NULL || !arguments->json || *format == FORMAT_JSON ||
            fail(error, REASON_USAGE, "--json and --format %s both want standard output; add --out FILE",
                 format_names[*format]));
}

static bool write_file(const struct report *report, size_t format, const char *path, struct error *error)
{
    struct buffer content = {0};

    writers[format](report, &content);
    if (format == FORMAT_JSON)
        buffer_append_byte(&content, '\n');

    bool ok = buffer_check(&content, error) && file_write(path, buffer_bytes(&content), FILE_PUBLIC, error);
    buffer_free(&content);
    return ok;
}

/* Beside a file, standard output still gets the verdict. */
static bool deliver(const struct arguments *arguments, const struct report *report, size_t format, const char *out,
                    struct error *error)
{
    struct buffer json = {0};
    char verdict[PHRASE_SIZE];

    if (out == NULL && format != FORMAT_JSON)
        return write_file(report, format, "-", error);
    if (out != NULL && !write_file(report, format, out, error))
        return false;
    if (out != NULL && !arguments->json) {
        print_line("%s; the report is in %s", phrase_verdict(report, verdict), out);
        return true;
    }
    report_write_json(report, &json);
    return print_json(&json, error);
}

static bool run(const struct arguments *arguments, struct error *error)
{
    const char *out = argument_value(arguments, &flag_out);
    struct authority authority;
    struct chain anchors = {0};
    struct report_options options = {.anchors = &anchors};
    struct report report = {0};
    size_t format;

    if (out != NULL && strcmp(out, "-") == 0)
        out = NULL;

    bool ok =
        authority_from_arguments(arguments, &authority, error) && choose_format(arguments, out, &format, error) &&
        output_check_for_ca(&authority, out, error) && argument_now(arguments, &options.at, error) &&
        anchors_from_arguments(arguments, &authority, &anchors, error) &&
        earlier_from_arguments(arguments, &anchors, &options.earlier, error) &&
        (!argument_given(arguments, &flag_refetch) || fetcher_from_arguments(arguments, &options.fetcher, error)) &&
        report_make(&authority, &options, &report, error) && deliver(arguments, &report, format, out, error) &&
        (report_finding_count(&report) == 0 || fail_quietly(error, REASON_CHECK_FAILED));
    report_free(&report);
    fetcher_free(options.fetcher);
    chain_free(&anchors);
    authority_close(&authority);
    return ok;
}

const struct command command_audit_report = {
    .name = "audit report",
    .topic = TOPIC_AUDITING,
    .summary = "Re-check the whole CA, and write a report",
    .description =
        "Checks the audit log, and every certificate against the lint rules, the scopes above it, other holders' "
        "numbers, its expiry and its issuer's CRL. It exits with 1 on a finding, which is an error or a warning; a "
        "note is none. It needs no key or password, and changes nothing.\n"
        "The HTML form is one page that needs no other file. The CSV and JSON forms list every certificate. With --at, "
        "certificates, revocations and TN lists are taken as they stood then.",
    .example = "stirca audit report --dir ca --out report.html",
    .flags = FLAGS(&flag_dir, &flag_format, &flag_out, &flag_at, &flag_audit_trust, &flag_earlier, &flag_refetch,
                   FETCH_FLAGS),
    .run = run,
};
