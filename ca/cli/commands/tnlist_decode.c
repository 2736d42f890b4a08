#include "ca/cli/numbers/list_output.h"
#include "ca/cli/numbers/operand.h"
#include "tnlist/base/limits.h"

static bool print_source(const struct arguments *arguments, struct source *source, struct error *error)
{
    struct tn_list list = {0};

    if (source_format(source) == SOURCE_TN_LIST)
        return source_read_all(source, LIMIT_TN_LIST_SIZE, error) &&
               (list_print_der(arguments, buffer_bytes(&source->pending), error) || fail_in(error, "%s", source->name));

    bool ok = list_operand_read(arguments, source, &list, error) && list_print(arguments, &list, error);
    tn_list_free(&list);
    return ok;
}

static bool run(const struct arguments *arguments, struct error *error)
{
    struct source source;
    bool ok = source_open(&source, arguments->operands.items[0], error) && print_source(arguments, &source, error);

    source_close(&source);
    return ok;
}

const struct command command_tnlist_decode = {
    .name = "tnlist decode",
    .topic = TOPIC_NUMBERS,
    .summary = "Print the entries of a TN list or a certificate",
    .description = "A line for each entry, which --tn-file reads back: spc:123A, 12025550100..12025550149 or "
                   "12025550199. A DER list is printed as it is written. A certificate's list is fetched if it is by "
                   "reference; the certificate is not verified. For any other file, this shows how --tn-file reads it.",
    .example = "stirca tnlist decode list.der",
    .operands = "LIST",
    .fewest_operands = 1,
    .most_operands = 1,
    .flags = FLAGS(LIST_OPERAND_FLAGS),
    .run = run,
};
