#include "ca/cli/flags/ca.h"
#include "ca/cli/output.h"
#include "ca/monitor/health.h"
#include "policy/json/write.h"
#include "tnlist/base/text.h"
#include "tnlist/base/timestamp.h"

#define LINE_FORMAT "%-6s  %-10s  %-20s  %s"

static const struct flag flag_notice = {
    "expiring", "TIME", FLAG_OPTIONAL,
    "How near its end a certificate is a problem (default: 30d for an issuer, 14d for TLS)"};
static const struct flag flag_tls_cert = {"tls-cert", "FILE", FLAG_OPTIONAL,
                                          "The TLS certificate, if `stirca serve` is given one with this flag"};

struct tally {
    struct buffer json;
    struct strings problems;
};

static bool note_problem(struct tally *tally, const struct health_check *check, struct error *error)
{
    return !check->is_problem || add_warning(&tally->problems, error, "%s \"%s\" is %s: %s", check->kind,
                                             check->subject, check->state, check->advice);
}

static bool print_check(void *tally, const struct health_check *check, struct error *error)
{
    char until[TIMESTAMP_TEXT_SIZE];

    print_line(LINE_FORMAT, check->kind, check->state, check->until != 0 ? timestamp_format(check->until, until) : "-",
               check->subject);
    return note_problem(tally, check, error);
}

static bool write_check(void *context, const struct health_check *check, struct error *error)
{
    struct tally *tally = context;
    struct buffer *json = &tally->json;
    char until[TIMESTAMP_TEXT_SIZE];

    json_begin_object(json, NULL);
    json_write_text(json, "check", check->kind);
    json_write_text(json, "subject", check->subject);
    json_write_text(json, "state", check->state);
    json_write_boolean(json, "ok", !check->is_problem);
    json_write_text(json, "until", check->until != 0 ? timestamp_format(check->until, until) : NULL);
    json_end_object(json);
    return note_problem(tally, check, error);
}

static bool report_as_json(struct authority *authority, struct health_survey *survey, struct tally *tally,
                           struct error *error)
{
    survey->report = write_check;
    json_begin_object(&tally->json, NULL);
    json_begin_array(&tally->json, "checks");
    if (!health_run(authority, survey, error))
        return false;
    json_end_array(&tally->json);
    json_write_boolean(&tally->json, "ok", tally->problems.count == 0);
    json_write_strings(&tally->json, "problems", &tally->problems);
    json_end_object(&tally->json);
    return print_json(&tally->json, error);
}

static bool report_as_text(struct authority *authority, struct health_survey *survey, const struct tally *tally,
                           struct error *error)
{
    survey->report = print_check;
    print_line(LINE_FORMAT, "CHECK", "STATE", "UNTIL", "OF");
    if (!health_run(authority, survey, error))
        return false;
    print_blank_line();
    if (tally->problems.count == 0)
        print_line("All is well.");
    else
        print_line("%zu problem%s:", tally->problems.count, text_plural(tally->problems.count));
    for (size_t i = 0; i < tally->problems.count; i++)
        print_line("  %s", tally->problems.items[i]);
    return true;
}

static bool run(const struct arguments *arguments, struct error *error)
{
    struct authority authority;
    struct tally tally = {0};
    struct health_survey survey = {.issuer_notice = 30 * SECONDS_PER_DAY,
                                   .tls_notice = 14 * SECONDS_PER_DAY,
                                   .tls_certificate = argument_value(arguments, &flag_tls_cert),
                                   .context = &tally};
    bool ok = authority_from_arguments(arguments, &authority, error) && argument_now(arguments, &survey.now, error) &&
              argument_duration(arguments, &flag_notice, &survey.issuer_notice, error) &&
              argument_duration(arguments, &flag_notice, &survey.tls_notice, error) &&
              (arguments->json ? report_as_json(&authority, &survey, &tally, error)
                               : report_as_text(&authority, &survey, &tally, error)) &&
              (tally.problems.count == 0 || fail_quietly(error, REASON_CHECK_FAILED));

    strings_free(&tally.problems);
    buffer_free(&tally.json);
    authority_close(&authority);
    return ok;
}

const struct command command_status = {
    .name = "status",
    .topic = TOPIC_OPERATING,
    .summary = "Check issuers, CRLs, OCSP signers and the TLS certificate, for a monitor",
    .description = "The exit status is 0 if all is well, 1 if something needs attention, and 2 if the CA cannot be "
                   "read. It needs no key, and changes nothing.",
    .example = "stirca status --dir ca --expiring 60d",
    .flags = FLAGS(&flag_dir, &flag_notice, &flag_tls_cert, &flag_at),
    .run = run,
};
