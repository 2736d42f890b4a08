/* Manual pages in roff, made from the command tables. */
#pragma once

#include "ca/cli/command.h"
#include "tnlist/base/buffer.h"

/* "stirca-issuer-add", or "stirca" for NULL. */
void man_write_name(const struct command *command, struct buffer *out);

/* The page of one command or, for NULL, of the program. */
void man_write_page(const struct command *command, int64_t date, struct buffer *out);
