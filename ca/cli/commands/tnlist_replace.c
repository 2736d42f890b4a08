#include "ca/cli/numbers/porting.h"

static bool run(const struct arguments *arguments, struct error *error)
{
    return port_from_arguments(arguments, CHANGE_REPLACE, error);
}

const struct command command_tnlist_replace = {
    .name = "tnlist replace",
    .topic = TOPIC_NUMBERS,
    .summary = "Replace a list that is served by reference",
    .description =
        "The difference from the present list is checked as by tnlist add and tnlist remove, and stored as one "
        "version. Codes that are to stay must be given again.",
    .example = "stirca tnlist replace bank.pem --dir ca --tn-file today.csv --dry-run",
    .operands = "SERIAL|FILE",
    .fewest_operands = 1,
    .most_operands = 1,
    .flags = FLAGS(PORT_FLAGS),
    .run = run,
};
