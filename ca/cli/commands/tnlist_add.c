#include "ca/cli/numbers/porting.h"

static bool run(const struct arguments *arguments, struct error *error)
{
    return port_from_arguments(arguments, CHANGE_ADD, error);
}

const struct command command_tnlist_add = {
    .name = "tnlist add",
    .topic = TOPIC_NUMBERS,
    .summary = "Add numbers to a list that is served by reference",
    .description =
        "What is added must lie within every list above the certificate, and with no other holder under its issuer. "
        "No certificate is issued and no key is needed: the next request for the list sees the change.",
    .example = "stirca tnlist add bank.pem --dir ca --tn 12025550150",
    .operands = "SERIAL|FILE",
    .fewest_operands = 1,
    .most_operands = 1,
    .flags = FLAGS(PORT_FLAGS),
    .run = run,
};
