/* A TN list that a command line names: a DER list, a file of numbers, or the first certificate of a chain. */
#pragma once

#include "ca/cli/flags/fetch.h"
#include "ca/cli/flags/scope.h"

#define LIST_OPERAND_FLAGS IMPORT_FLAGS, FETCH_FLAGS

/* Fills an empty list, which the caller frees even on failure. A certificate's lists by reference are fetched. */
MUST_CHECK bool list_operand_load(const struct arguments *arguments, const char *path, struct tn_list *list,
                                  struct error *error);
MUST_CHECK bool list_operand_read(const struct arguments *arguments, struct source *source, struct tn_list *list,
                                  struct error *error);
