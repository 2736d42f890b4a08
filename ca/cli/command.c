#include "ca/cli/command.h"

#include <stddef.h>

#define ITEM(name) extern const struct command command_##name;
#include "commands.inc"
#undef ITEM

const struct command *const commands[] = {
#define ITEM(name) &command_##name,
#include "commands.inc" // NOLINT(readability-duplicate-include): the same list, expanded another way
    NULL,
};
