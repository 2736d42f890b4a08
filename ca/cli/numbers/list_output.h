/* A TN list as a command's result: a line for each entry, which --tn-file reads back, or a DER file. */
#pragma once

#include "ca/cli/arguments.h"
#include "tnlist/list.h"

/* The entries as they are written. Prints none unless all are valid. */
MUST_CHECK bool list_print_der(const struct arguments *arguments, struct bytes der, struct error *error);

/* The entries that encoding would give; none for an empty list. */
MUST_CHECK bool list_print(const struct arguments *arguments, const struct tn_list *list, struct error *error);

/* Writes DER, whole or not at all, and says so. */
MUST_CHECK bool list_write(const struct arguments *arguments, const struct tn_list *list, const char *path,
                           struct error *error);
