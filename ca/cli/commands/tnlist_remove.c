#include "ca/cli/numbers/porting.h"

static bool run(const struct arguments *arguments, struct error *error)
{
    return port_from_arguments(arguments, CHANGE_REMOVE, error);
}

const struct command command_tnlist_remove = {
    .name = "tnlist remove",
    .topic = TOPIC_NUMBERS,
    .summary = "Remove numbers from a list that is served by reference",
    .description =
        "Certificates below it that still hold the numbers are named, and stop the change unless --cascade is given. "
        "A key is needed only to sign the CRL, when a cascade revokes. To take every number away, use revoke.",
    .example = "stirca tnlist remove bank.pem --dir ca --tn 12025550100",
    .operands = "SERIAL|FILE",
    .fewest_operands = 1,
    .most_operands = 1,
    .flags = FLAGS(PORT_FLAGS),
    .run = run,
};
