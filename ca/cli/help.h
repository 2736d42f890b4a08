/* Help texts, made from the command tables. */
#pragma once

#include <stdio.h>

#include "ca/cli/command.h"

/* The commands whose first word is `group`, or all of them for NULL. */
void help_list_commands(FILE *out, const char *group);

void help_show_command(const struct command *command);
