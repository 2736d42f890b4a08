#include "ca/cli/command.h"

#include <string.h>

#define ITEM(name) extern const struct command command_##name;
#include "commands.inc"
#undef ITEM

const struct command *const commands[] = {
#define ITEM(name) &command_##name,
#include "commands.inc" // NOLINT(readability-duplicate-include): the same list, expanded another way
    NULL,
};

const char *const topic_titles[TOPIC_COUNT] = {
    [TOPIC_ISSUING] = "Issuing",
    [TOPIC_NUMBERS] = "Numbers",
    [TOPIC_CALLS] = "Calls",
    [TOPIC_OPERATING] = "Running a CA",
    [TOPIC_AUDITING] = "Looking and auditing",
    [TOPIC_PROGRAM] = "This program",
};

static const struct flag universal_flags[] = {
    {"json", NULL, FLAG_OPTIONAL, "Print one JSON object a line"},
    {"help", NULL, FLAG_OPTIONAL, "Show this help"},
};

const char *flag_note(const struct flag *flag)
{
    static const char *const notes[] = {
        [FLAG_OPTIONAL] = "", [FLAG_REQUIRED] = "(required)", [FLAG_REPEATS] = "(repeats)"};

    return notes[flag->use];
}

const struct flag *command_flag(const struct command *command, size_t index)
{
    size_t own = 0;

    for (; command->flags != NULL && command->flags[own] != NULL; own++)
        if (own == index)
            return command->flags[own];
    return index - own < COUNT_OF(universal_flags) ? &universal_flags[index - own] : NULL;
}

struct bytes command_first_word(const struct command *command)
{
    struct bytes name = bytes_of(command->name);

    return bytes_split(&name, ' ');
}

const char *command_second_word(const struct command *command)
{
    const char *space = strchr(command->name, ' ');

    return space != NULL ? space + 1 : NULL;
}

bool command_is_in_group(const struct command *command, const char *word)
{
    return command_second_word(command) != NULL && bytes_is(command_first_word(command), word);
}
