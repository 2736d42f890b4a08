#include "ca/numbers/who.h"

#include <time.h>

#include "ca/cli/flags/ca.h"
#include "ca/cli/flags/scope.h"
#include "ca/cli/issue/record_output.h"
#include "ca/cli/output.h"
#include "policy/json/write.h"
#include "tnlist/base/timestamp.h"

struct answer {
    bool json;
    tn_t number;
    int64_t time;
    size_t count;
};

static bool print_as_json(const struct answer *answer, const struct holding *holding, struct error *error)
{
    struct buffer json = {0};
    char number[TN_TEXT_SIZE];

    json_begin_object(&json, NULL);
    json_write_text(&json, "number", tn_format(answer->number, number));
    json_write_time(&json, "at", answer->time);
    record_write_json(holding->record, time(NULL), &json);
    json_write_text(&json, "spc", holding->spc);
    json_write_integer(&json, "tnlist_version", holding->list_version);
    json_begin_array(&json, "chain");
    json_write_text(&json, NULL, holding->record->serial);
    for (size_t i = 0; i < holding->above_count; i++)
        json_write_text(&json, NULL, holding->above[i].serial);
    json_end_array(&json);
    json_end_object(&json);
    return print_json(&json, error);
}

static bool print_holding(void *context, const struct holding *holding, struct error *error)
{
    struct answer *answer = context;
    const struct record *record = holding->record;
    char times[2][TIMESTAMP_TEXT_SIZE];

    answer->count++;
    if (answer->json)
        return print_as_json(answer, holding, error);
    if (answer->count > 1)
        print_blank_line();
    print_line("%s: %s certificate %s", record->holder, record->kind == KIND_SIGNER ? "signer" : "CA", record->serial);
    if (holding->spc != NULL)
        print_field("Holds", "SPC %s, whose inventory has the number today", holding->spc);
    else if (record->list_url[0] != '\0')
        print_field("Holds", "the number, in version %" PRId64 " of %s", holding->list_version, record->list_url);
    else
        print_field("Holds", "the number, in the certificate");
    print_field("Valid", "%s to %s", timestamp_format(record->not_before, times[0]),
                timestamp_format(record->not_after, times[1]));
    if (record->revoked_at != 0)
        print_field("Revoked later", "%s", timestamp_format(record->revoked_at, times[0]));
    for (size_t i = 0, count = holding->above_count; i < count; i++) {
        const struct record *below = i == 0 ? record : &holding->above[i - 1];
        print_field(i == 0 ? "Through" : "", "%s (%s)", holding->above[i].serial,
                    below->issuer_id != 0 ? below->issuer_name : "another CA");
    }
    return true;
}

static bool read_number(const struct arguments *arguments, tn_t *number, struct error *error)
{
    struct tn_list list = {0};
    bool ok = scope_read_typed(arguments, &arguments->operands, "who", &list, error) &&
              (tn_set_size(&list.numbers) == 1 ||
               fail(error, REASON_USAGE, "\"%s\" is a range; ask about one number", arguments->operands.items[0]));

    if (ok)
        *number = list.numbers.ranges[0].first;
    tn_list_free(&list);
    return ok;
}

static bool run(const struct arguments *arguments, struct error *error)
{
    struct answer answer = {.json = arguments->json};
    struct authority authority;
    char number[TN_TEXT_SIZE];
    char when[TIMESTAMP_TEXT_SIZE];
    bool ok = authority_from_arguments(arguments, &authority, error) && argument_now(arguments, &answer.time, error) &&
              read_number(arguments, &answer.number, error) &&
              who_held(authority.store, answer.number, answer.time, print_holding, &answer, error);

    if (ok && answer.count == 0)
        print_message("no certificate held %s at %s", tn_format(answer.number, number),
                      timestamp_format(answer.time, when));
    authority_close(&authority);
    return ok;
}

const struct command command_who = {
    .name = "who",
    .topic = TOPIC_NUMBERS,
    .summary = "Say which certificates hold a number, or held it",
    .description = "A certificate held the number if its TN list had it at that time, and neither it nor one above it "
                   "was revoked or expired. Holders of an SPC whose inventory has the number today come last.",
    .example = "stirca who \"+1 (202) 555-0100\" --dir ca --at 2026-03-01T12:00:00Z",
    .operands = "NUMBER",
    .fewest_operands = 1,
    .most_operands = 1,
    .flags = FLAGS(&flag_dir, &flag_at, &flag_country_code, &flag_trunk_prefix),
    .run = run,
};
