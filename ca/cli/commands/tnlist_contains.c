#include <string.h>

#include "ca/cli/numbers/operand.h"
#include "ca/cli/output.h"
#include "policy/json/write.h"
#include "tnlist/base/file.h"
#include "tnlist/import/spelling.h"

enum {
    MOST_LISTED = 100
};

static bool is_file(const char *operand)
{
    struct spelling spelling;

    return strcmp(operand, "-") == 0 || strchr(operand, '/') != NULL ||
           (spelling_read(bytes_of(operand), &spelling) != SPELLING_GOOD && file_exists(operand));
}

static bool add_operand(const struct arguments *arguments, const char *operand, struct tn_list *wanted,
                        struct strings *typed, struct error *error)
{
    struct tn_list more = {0};

    if (bytes_start_with(bytes_of(operand), SPC_PREFIX))
        return tn_list_add_spc(wanted, bytes_of(operand + strlen(SPC_PREFIX)), error);
    if (!is_file(operand))
        return strings_add(typed, bytes_of(operand), error);

    bool ok = list_operand_load(arguments, operand, &more, error) && tn_list_add_all(wanted, &more, error);
    tn_list_free(&more);
    return ok;
}

static bool read_wanted(const struct arguments *arguments, struct tn_list *wanted, struct error *error)
{
    struct strings typed = {0};
    bool ok = scope_from_arguments(arguments, wanted, error);

    for (size_t i = 1; ok && i < arguments->operands.count; i++)
        ok = add_operand(arguments, arguments->operands.items[i], wanted, &typed, error);
    ok = ok && scope_read_typed(arguments, &typed, "an operand that is no file", wanted, error);
    strings_free(&typed);
    return ok;
}

static bool report_json(const struct tn_list *missing, struct error *error)
{
    struct buffer json = {0};
    char text[TN_RANGE_TEXT_SIZE];

    json_begin_object(&json, NULL);
    json_write_boolean(&json, "contains", tn_list_is_empty(missing));
    json_write_strings(&json, "missing_spcs", &missing->spcs);
    json_write_integer(&json, "missing_count", (int64_t)tn_set_size(&missing->numbers));
    json_begin_array(&json, "missing");
    for (size_t i = 0; i < missing->numbers.count && i < MOST_LISTED; i++)
        json_write_text(&json, NULL, tn_range_format(missing->numbers.ranges[i], text));
    json_end_array(&json);
    json_end_object(&json);
    return print_json(&json, error);
}

static bool report(const char *name, const struct tn_list *wanted, const struct tn_list *missing, struct error *error)
{
    struct buffer text = {0};
    bool contains = tn_list_is_empty(missing);

    tn_list_describe(contains ? wanted : missing, &text);

    bool ok = buffer_check(&text, error);
    if (ok)
        print_line("%s: %s %s %s", contains ? "Yes" : "No", name, contains ? "contains" : "lacks", buffer_text(&text));
    buffer_free(&text);
    return ok;
}

static bool run(const struct arguments *arguments, struct error *error)
{
    const char *path = arguments->operands.items[0];
    struct tn_list list = {0};
    struct tn_list wanted = {0};
    struct tn_list missing = {0};

    if (arguments->operands.count == 1 && !scope_given(arguments))
        return fail(error, REASON_USAGE, "tnlist contains needs a number, range or file to look for in %s", path);

    bool ok = list_operand_load(arguments, path, &list, error) && read_wanted(arguments, &wanted, error) &&
              tn_list_combine(&wanted, TN_DIFFERENCE, &list, &missing, error);
    if (ok && missing.numbers.count > 0 && list.spcs.count > 0)
        print_message("warning: the list has spc:%s, whose numbers are not known here", list.spcs.items[0]);
    ok = ok &&
         (arguments->json ? report_json(&missing, error) : report(file_display_name(path), &wanted, &missing, error)) &&
         (tn_list_is_empty(&missing) || fail_quietly(error, REASON_CHECK_FAILED));
    tn_list_free(&missing);
    tn_list_free(&wanted);
    tn_list_free(&list);
    return ok;
}

const struct command command_tnlist_contains = {
    .name = "tnlist contains",
    .topic = TOPIC_NUMBERS,
    .summary = "Say whether a list has all of some numbers",
    .description = "The LIST is a certificate, a DER list or any file that --tn-file reads. Each WANTED is a number, a "
                   "range, spc:CODE or another list. The exit status is 0 if all are in the list, and 1 if not.",
    .example = "stirca tnlist contains bank.pem 12025550100",
    .operands = "LIST [WANTED...]",
    .fewest_operands = 1,
    .most_operands = ANY_NUMBER,
    .flags = FLAGS(SCOPE_FLAGS, FETCH_FLAGS),
    .run = run,
};
