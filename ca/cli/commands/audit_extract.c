#include <strings.h>

#include "ca/cli/audit/anchors.h"
#include "ca/cli/audit/export_file.h"
#include "ca/cli/output.h"
#include "policy/json/write.h"

static const struct flag flag_out = {"out", "FILE", FLAG_REQUIRED, "Where to write it; - is standard output"};

struct search {
    const char *sha256;
    struct buffer content;
    bool is_found;
};

static bool keep_if_wanted(void *context, const char *sha256, struct bytes content, struct error *error)
{
    struct search *search = context;

    if (strcasecmp(sha256, search->sha256) != 0)
        return true;
    search->is_found = true;
    buffer_append(&search->content, content);
    return buffer_check(&search->content, error);
}

static bool print_result(const struct arguments *arguments, const char *out, size_t size, struct error *error)
{
    struct buffer json = {0};

    if (bytes_is(bytes_of(out), "-"))
        return true;
    if (!arguments->json) {
        print_line("Wrote %zu bytes to %s", size, out);
        return true;
    }
    json_begin_object(&json, NULL);
    json_write_text(&json, "file", out);
    json_write_integer(&json, "size", (int64_t)size);
    json_end_object(&json);
    return print_json(&json, error);
}

static bool run(const struct arguments *arguments, struct error *error)
{
    const char *out = argument_value(arguments, &flag_out);
    struct search search = {.sha256 = arguments->operands.items[1]};
    struct chain anchors = {0};
    struct audit_reader reader = {.anchors = &anchors, .visitor = {.attachment = keep_if_wanted, .context = &search}};
    bool ok = anchors_from_arguments(arguments, NULL, &anchors, error) &&
              export_file_read(arguments->operands.items[0], &reader, error) &&
              (search.is_found ||
               fail(error, REASON_NOT_FOUND, "the export has no attachment %s; give the \"attachment\" of an entry",
                    search.sha256)) &&
              file_write(out, buffer_bytes(&search.content), FILE_PUBLIC, error) &&
              print_result(arguments, out, search.content.size, error);

    buffer_free(&search.content);
    audit_reader_free(&reader);
    chain_free(&anchors);
    return ok;
}

const struct command command_audit_extract = {
    .name = "audit extract",
    .topic = TOPIC_AUDITING,
    .summary = "Get a vetted logo, jCard or long TN list out of an export",
    .description = "DIGEST is the \"attachment\" that an entry names. The file gets the exact bytes, and only if the "
                   "whole export passes `stirca audit verify`.",
    .example = "stirca audit extract --trust ca/root.pem audit.jsonl DIGEST --out logo.png",
    .operands = "EXPORT DIGEST",
    .fewest_operands = 2,
    .most_operands = 2,
    .flags = FLAGS(&flag_audit_trust, &flag_out),
    .run = run,
};
