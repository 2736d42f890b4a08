#include <inttypes.h>

#include "ca/cli/flags/ca.h"
#include "ca/cli/numbers/amendment_output.h"
#include "ca/cli/numbers/list_output.h"
#include "ca/cli/output.h"
#include "ca/store/list_history.h"
#include "tnlist/base/timestamp.h"

static const struct flag flag_version = {"version", "N", FLAG_OPTIONAL, "Print this version of the list"};
static const struct flag flag_version_at = {"at", "TIME", FLAG_OPTIONAL, "Print the version that stood at this time"};
static const struct flag flag_version_out = {"out", "FILE", FLAG_OPTIONAL,
                                             "Write that version, or else the newest, as DER"};

static bool print_version(void *as_json, int64_t version, int64_t created_at, const struct change *change,
                          struct error *error)
{
    struct buffer json = {0};
    char when[TIMESTAMP_TEXT_SIZE];

    if (!*(const bool *)as_json) {
        print_line("Version %" PRId64 ", from %s", version, timestamp_format(created_at, when));
        return change_print(change, error);
    }
    json_begin_object(&json, NULL);
    json_write_integer(&json, "version", version);
    json_write_time(&json, "time", created_at);
    change_write_json(change, &json);
    json_end_object(&json);
    return print_json(&json, error);
}

static bool show_version(const struct arguments *arguments, struct store *store, const struct record *record,
                         struct error *error)
{
    const char *out = argument_value(arguments, &flag_version_out);
    struct tn_list list = {0};
    int64_t time = INT64_MAX;
    int64_t standing;
    uint64_t version = 0;
    bool ok = arguments_exclusive(arguments, &flag_version, &flag_version_at, error) &&
              argument_count(arguments, &flag_version, 1, INT64_MAX, &version, error) &&
              argument_time(arguments, &flag_version_at, &time, error) &&
              list_version_at(store, record->list_id, time, &standing, error) &&
              list_version_read(store, record->list_id, version != 0 ? (int64_t)version : standing, &list, error) &&
              (!tn_list_is_empty(&list) ||
               fail(error, REASON_NOT_FOUND, "the list has no such version; `stirca tnlist history %s` shows them",
                    record->serial)) &&
              (out != NULL ? list_write(arguments, &list, out, error) : list_print(arguments, &list, error));

    tn_list_free(&list);
    return ok;
}

static bool show(const struct arguments *arguments, struct store *store, const struct record *record,
                 struct error *error)
{
    bool as_json = arguments->json;

    if (record->list_id == 0)
        return fail(error, REASON_NOT_FOUND, "certificate %s has no TN list", record->serial);
    if (argument_given(arguments, &flag_version) || argument_given(arguments, &flag_version_at) ||
        argument_given(arguments, &flag_version_out))
        return show_version(arguments, store, record, error);
    return list_versions_each(store, record->list_id, print_version, &as_json, error);
}

static bool run(const struct arguments *arguments, struct error *error)
{
    struct record record = {0};
    struct authority authority;
    bool ok = authority_from_arguments(arguments, &authority, error) &&
              output_check_for_ca(&authority, argument_value(arguments, &flag_version_out), error) &&
              record_from_operand(&authority, arguments->operands.items[0], &record, error) &&
              store_finish(authority.store,
                           store_begin(authority.store, STORE_READ, error) &&
                               show(arguments, authority.store, &record, error),
                           error);

    record_free(&record);
    authority_close(&authority);
    return ok;
}

const struct command command_tnlist_history = {
    .name = "tnlist history",
    .topic = TOPIC_NUMBERS,
    .summary = "Show how a certificate's TN list changed, or one version of it",
    .description = "Every version is kept. One version is printed an entry to a line, which --tn-file reads back.",
    .example = "stirca tnlist history bank.pem --dir ca --version 2",
    .operands = "SERIAL|FILE",
    .fewest_operands = 1,
    .most_operands = 1,
    .flags = FLAGS(&flag_dir, &flag_version, &flag_version_at, &flag_version_out),
    .run = run,
};
