#include "ca/cli/numbers/algebra.h"

static bool run(const struct arguments *arguments, struct error *error)
{
    return list_algebra_run(arguments, TN_INTERSECTION, error);
}

const struct command command_tnlist_intersect = {
    .name = "tnlist intersect",
    .topic = TOPIC_NUMBERS,
    .summary = "Give what is in all of the lists",
    .description = LIST_ALGEBRA_HELP,
    .example = "stirca tnlist intersect bank.pem ported-out.csv",
    .operands = "LIST LIST...",
    .fewest_operands = 2,
    .most_operands = ANY_NUMBER,
    .flags = FLAGS(LIST_ALGEBRA_FLAGS),
    .run = run,
};
