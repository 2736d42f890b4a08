#include "ca/cli/issue/issuing.h"

static bool run(const struct arguments *arguments, struct error *error)
{
    return issue_from_request(arguments, false, error);
}

const struct command command_issue = {
    .name = "issue",
    .topic = TOPIC_ISSUING,
    .summary = "Issue a certificate for a request",
    .description =
        "The request lends its key, organisation and country; the profile writes the rest. The scope must lie "
        "within that of every CA above. The certificate is stored and logged before anything is written, and a "
        "running server has it at once.",
    .example = "stirca issue --dir ca --csr sp.csr --spc 123A --out sp.pem",
    .flags = FLAGS(REQUEST_ISSUING_FLAGS),
    .run = run,
};
