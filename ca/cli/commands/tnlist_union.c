#include "ca/cli/numbers/algebra.h"

static bool run(const struct arguments *arguments, struct error *error)
{
    return list_algebra_run(arguments, TN_UNION, error);
}

const struct command command_tnlist_union = {
    .name = "tnlist union",
    .topic = TOPIC_NUMBERS,
    .summary = "Give what is in any of the lists",
    .description = LIST_ALGEBRA_HELP,
    .example = "stirca tnlist union east.csv west.xlsx --out all.der",
    .operands = "LIST LIST...",
    .fewest_operands = 2,
    .most_operands = ANY_NUMBER,
    .flags = FLAGS(LIST_ALGEBRA_FLAGS),
    .run = run,
};
