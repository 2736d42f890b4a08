/* All of `delegate --batch`: a certificate for each row of a table. */
#pragma once

#include "ca/cli/arguments.h"

/* Prints a result for each row. If any is refused, so is the batch, but the others are issued. */
MUST_CHECK bool delegate_batch(const struct arguments *arguments, const char *path, struct error *error);
