#include "ca/cli/audit/sealing.h"

static const struct flag flag_out = {"out", "FILE", FLAG_OPTIONAL, "Where to write it (default: standard output)"};

static bool run(const struct arguments *arguments, struct error *error)
{
    const char *out = argument_value(arguments, &flag_out);

    return sealing_run(arguments, out != NULL ? out : "-", error);
}

const struct command command_audit_export = {
    .name = "audit export",
    .topic = TOPIC_AUDITING,
    .summary = "Seal the audit log and write it out for an auditor",
    .description = "The export is JSON Lines. It holds every entry, and the exact bytes of each vetted logo, jCard and "
                   "long TN list, and ends in a new checkpoint. `stirca audit verify` checks it with only the root "
                   "certificate. A broken log is not exported.",
    .example = "stirca audit export --dir ca --out audit.jsonl",
    .flags = FLAGS(&flag_out, SEALING_FLAGS),
    .run = run,
};
