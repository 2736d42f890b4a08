/* The flags that say which codes and numbers a command is about, and how to read the files that hold them. */
#pragma once

#include "ca/cli/arguments.h"
#include "tnlist/import/import.h"

extern const struct flag flag_spc, flag_tn, flag_tn_file;
extern const struct flag flag_country_code, flag_trunk_prefix, flag_where;
extern const struct flag flag_column, flag_first_column, flag_last_column, flag_count_column;
extern const struct flag flag_npa_column, flag_nxx_column, flag_block_column;
extern const struct flag flag_separator, flag_encoding, flag_sheet;

/* Each group includes those above it. */
#define TABLE_FLAGS &flag_separator, &flag_encoding, &flag_sheet
#define IMPORT_FLAGS                                                                                                   \
    &flag_country_code, &flag_trunk_prefix, &flag_where, &flag_column, &flag_first_column, &flag_last_column,          \
        &flag_count_column, &flag_npa_column, &flag_nxx_column, &flag_block_column, TABLE_FLAGS
#define NUMBER_FLAGS &flag_tn, &flag_tn_file, IMPORT_FLAGS
#define SCOPE_FLAGS &flag_spc, NUMBER_FLAGS

/* Was --spc, --tn or --tn-file given? */
bool scope_given(const struct arguments *arguments);

/*
 * Fills an empty list, normalized; it stays empty if no flag was given. Prints warnings, and a summary of each file,
 * on standard error. The caller frees the list even on failure.
 */
MUST_CHECK bool scope_from_arguments(const struct arguments *arguments, struct tn_list *list, struct error *error);

/* The same without --spc. A file that holds a code is refused. */
MUST_CHECK bool numbers_from_arguments(const struct arguments *arguments, struct tn_set *numbers, struct error *error);

/* For a command that reads tables or typed numbers itself. The result points into the arguments. */
MUST_CHECK bool import_options_from_arguments(const struct arguments *arguments, struct import_options *options,
                                              struct error *error);

/* Reads one file as --tn-file does, into an empty list. */
MUST_CHECK bool scope_read_file(const struct arguments *arguments, struct source *source, struct tn_list *list,
                                struct error *error);

/* Adds numbers and ranges as --tn does, and normalizes. Warnings and errors begin with `place`. */
MUST_CHECK bool scope_read_typed(const struct arguments *arguments, const struct strings *texts, const char *place,
                                 struct tn_list *list, struct error *error);

/* Appends "2 codes and 150 numbers in 4 entries". */
void scope_summarize(const struct tn_list *list, struct buffer *out);
