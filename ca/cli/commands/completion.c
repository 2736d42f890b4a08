#include "ca/cli/manual/completion.h"

#include <string.h>

#include "ca/cli/arguments.h"
#include "ca/cli/output.h"
#include "policy/json/write.h"
#include "tnlist/base/file.h"

static bool print_as_json(const char *shell, struct bytes script, struct error *error)
{
    struct buffer json = {0};

    json_begin_object(&json, NULL);
    json_write_text(&json, "shell", shell);
    json_write_bytes(&json, "script", script);
    json_end_object(&json);
    return print_json(&json, error);
}

static bool run(const struct arguments *arguments, struct error *error)
{
    const char *shell = arguments->operands.items[0];
    struct buffer script = {0};

    if (strcmp(shell, "bash") == 0)
        completion_write_bash(&script);
    else if (strcmp(shell, "zsh") == 0)
        completion_write_zsh(&script);
    else
        return fail(error, REASON_USAGE, "there is no completion for \"%s\"; choose bash or zsh", shell);

    bool ok =
        buffer_check(&script, error) && (arguments->json ? print_as_json(shell, buffer_bytes(&script), error)
                                                         : file_write("-", buffer_bytes(&script), FILE_PUBLIC, error));
    buffer_free(&script);
    return ok;
}

const struct command command_completion = {
    .name = "completion",
    .topic = TOPIC_PROGRAM,
    .summary = "Print a script that completes commands and flags in a shell",
    .description = "The package and `make install` put both scripts where the shells look for them. Without those, "
                   "load one as the example does; in zsh, after compinit.",
    .example = "source <(stirca completion bash)",
    .operands = "bash|zsh",
    .fewest_operands = 1,
    .most_operands = 1,
    .run = run,
};
