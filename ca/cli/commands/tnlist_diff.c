#include "ca/cli/numbers/algebra.h"

static bool run(const struct arguments *arguments, struct error *error)
{
    return list_algebra_run(arguments, TN_DIFFERENCE, error);
}

const struct command command_tnlist_diff = {
    .name = "tnlist diff",
    .topic = TOPIC_NUMBERS,
    .summary = "Give what is in the first list and in none of the others",
    .description = LIST_ALGEBRA_HELP,
    .example = "stirca tnlist diff today.csv yesterday.der",
    .operands = "LIST LIST...",
    .fewest_operands = 2,
    .most_operands = ANY_NUMBER,
    .flags = FLAGS(LIST_ALGEBRA_FLAGS),
    .run = run,
};
