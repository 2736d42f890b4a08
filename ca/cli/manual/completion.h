/* Completion scripts for shells, made from the command tables. */
#pragma once

#include "tnlist/base/buffer.h"

void completion_write_bash(struct buffer *out);
void completion_write_zsh(struct buffer *out);
