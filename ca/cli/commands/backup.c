#include <inttypes.h>
#include <stdlib.h>

#include "ca/backup/backup.h"
#include "ca/cli/flags/ca.h"
#include "ca/cli/output.h"
#include "policy/json/write.h"

static const struct flag flag_out = {"out", "FILE", FLAG_REQUIRED, "The backup to write; it must not exist"};

static bool find_absent_keys(struct authority *authority, const struct strings *files, struct strings *absent,
                             struct error *error)
{
    struct issuer_rows rows = {0};
    bool ok = issuers_all(authority->store, &rows, error);

    for (size_t i = 0; ok && i < rows.count; i++)
        ok = strings_contain_sorted(files, rows.items[i].key_location) ||
             strings_add(absent, bytes_of(rows.items[i].key_location), error);
    free(rows.items);
    return ok;
}

static bool report(const struct arguments *arguments, const struct backup_summary *summary,
                   const struct strings *absent, struct error *error)
{
    struct buffer json = {0};

    if (!arguments->json) {
        print_line("Wrote %s: the store up to audit entry %" PRId64
                   ", and %zu files. It holds keys; guard it like the CA.",
                   argument_value(arguments, &flag_out), summary->log.sequence, summary->files.count);
        for (size_t i = 0; i < absent->count; i++)
            print_field("Not in it", "the key %s", absent->items[i]);
        return true;
    }
    json_begin_object(&json, NULL);
    json_write_text(&json, "backup", argument_value(arguments, &flag_out));
    json_write_integer(&json, "sequence", summary->log.sequence);
    json_write_strings(&json, "files", &summary->files);
    json_write_strings(&json, "keys_elsewhere", absent);
    json_end_object(&json);
    return print_json(&json, error);
}

static bool run(const struct arguments *arguments, struct error *error)
{
    struct authority authority;
    struct backup_summary summary = {0};
    struct strings absent = {0};
    bool ok = authority_from_arguments(arguments, &authority, error) &&
              backup_write(&authority, argument_value(arguments, &flag_out), &summary, error) &&
              find_absent_keys(&authority, &summary.files, &absent, error) &&
              report(arguments, &summary, &absent, error);

    strings_free(&absent);
    strings_free(&summary.files);
    authority_close(&authority);
    return ok;
}

const struct command command_backup = {
    .name = "backup",
    .topic = TOPIC_OPERATING,
    .summary = "Copy a whole CA into one file, while it runs",
    .description =
        "The file has the store, the settings and the keys in the CA's folder, encrypted as they are there. It "
        "does not have keys that are offline or in a token.",
    .example = "stirca backup --dir ca --out ca-2026-06-01.backup",
    .flags = FLAGS(&flag_dir, &flag_out),
    .run = run,
};
