/* The command reference in Markdown, made from the command tables. */
#pragma once

#include "tnlist/base/buffer.h"

void markdown_write_reference(struct buffer *out);
