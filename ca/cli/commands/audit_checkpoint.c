#include "ca/cli/audit/sealing.h"

static bool run(const struct arguments *arguments, struct error *error)
{
    return sealing_run(arguments, NULL, error);
}

const struct command command_audit_checkpoint = {
    .name = "audit checkpoint",
    .topic = TOPIC_AUDITING,
    .summary = "Seal the audit log with a signed checkpoint",
    .description = "Checks the whole log, and signs its newest digest with the audit key. From then on nobody without "
                   "that key can change an earlier entry unnoticed, so run it from a timer. A broken log gets no "
                   "checkpoint.",
    .example = "stirca audit checkpoint --dir ca --password-file password.txt",
    .flags = FLAGS(SEALING_FLAGS),
    .run = run,
};
