#include <time.h>

#include "ca/cli/flags/ca.h"
#include "ca/cli/issue/record_output.h"
#include "ca/cli/output.h"
#include "policy/json/write.h"

static const struct flag flag_out = {"out", "FILE", FLAG_OPTIONAL, "Where to write it (default: standard output)"};

static bool read_chain(struct authority *authority, const struct record *record, struct buffer *pem,
                       struct error *error)
{
    if (record->der.size == 0)
        return fail(error, REASON_NOT_FOUND, "the store knows serial %s, but has no certificate under it",
                    record->serial);
    return record_write_chain(authority->store, record, pem, error);
}

static bool print_with_record(const struct record *record, const struct buffer *pem, struct error *error)
{
    struct buffer json = {0};

    json_begin_object(&json, NULL);
    record_write_json(record, time(NULL), &json);
    json_write_text(&json, "chain", buffer_text(pem));
    json_end_object(&json);
    return print_json(&json, error);
}

static bool run(const struct arguments *arguments, struct error *error)
{
    const char *out = argument_value(arguments, &flag_out);
    struct authority authority;
    struct record record = {0};
    struct buffer pem = {0};

    if (out == NULL && !arguments->json)
        out = "-";

    bool ok = authority_from_arguments(arguments, &authority, error) &&
              arguments_check_out(arguments, &flag_out, error) && output_check_for_ca(&authority, out, error) &&
              record_from_operand(&authority, arguments->operands.items[0], &record, error) &&
              read_chain(&authority, &record, &pem, error) &&
              (out == NULL || file_write(out, buffer_bytes(&pem), FILE_PUBLIC, error)) &&
              (!arguments->json || print_with_record(&record, &pem, error));
    buffer_free(&pem);
    record_free(&record);
    authority_close(&authority);
    return ok;
}

const struct command command_export = {
    .name = "export",
    .topic = TOPIC_ISSUING,
    .summary = "Write an issued certificate's chain again",
    .description = "PEM, signer first, without the root: the same bytes that its x5u serves.",
    .example = "stirca export 5e0c61a7d2b94f3388a1c07be4d2f916 --dir ca --out bank.pem",
    .operands = "SERIAL|FILE",
    .fewest_operands = 1,
    .most_operands = 1,
    .flags = FLAGS(&flag_dir, &flag_out),
    .run = run,
};
