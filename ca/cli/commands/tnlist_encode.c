#include "ca/cli/flags/scope.h"
#include "ca/cli/numbers/list_output.h"
#include "tnlist/base/file.h"

static const struct flag flag_out = {"out", "FILE", FLAG_REQUIRED, "Where to write the list; - is standard output"};

static bool run(const struct arguments *arguments, struct error *error)
{
    const char *out = argument_value(arguments, &flag_out);
    struct tn_list list = {0};

    if (!scope_given(arguments))
        return fail(error, REASON_USAGE, "tnlist encode needs --tn-file, --tn or --spc");

    bool ok = file_check_writable(out, error) && scope_from_arguments(arguments, &list, error) &&
              list_write(arguments, &list, out, error);
    tn_list_free(&list);
    return ok;
}

const struct command command_tnlist_encode = {
    .name = "tnlist encode",
    .topic = TOPIC_NUMBERS,
    .summary = "Write numbers and codes as a DER TN list",
    .description = "Sorts and merges them into the fewest entries (RFC 8226 section 9). A file's encoding, separator, "
                   "header and columns are found from its content; what could be read in two ways is refused with its "
                   "line, and nothing is written.",
    .example = "stirca tnlist encode --tn-file blocks.csv --where OCN=8306 --out list.der",
    .flags = FLAGS(&flag_out, SCOPE_FLAGS),
    .run = run,
};
