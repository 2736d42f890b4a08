/* A command line, checked against its command's table. */
#pragma once

#include "ca/cli/command.h"
#include "tnlist/base/strings.h"

struct arguments {
    const struct command *command;
    struct strings operands;
    struct strings *values; /* for each of the command's flags, and then an empty one for all others */
    bool json;
    bool help;
};

/* `words` follow the command's name and end with NULL. The caller frees the result even on failure. */
MUST_CHECK bool arguments_parse(const struct command *command, char *const *words, struct arguments *arguments,
                                struct error *error);
void arguments_free(struct arguments *arguments);

/* A flag that the command does not have counts as not given. */
bool argument_given(const struct arguments *arguments, const struct flag *flag);
const char *argument_value(const struct arguments *arguments, const struct flag *flag);            /* or NULL */
const struct strings *argument_values(const struct arguments *arguments, const struct flag *flag); /* never NULL */

/* Each leaves its result as it is when the flag was not given. */
MUST_CHECK bool argument_count(const struct arguments *arguments, const struct flag *flag, uint64_t lowest,
                               uint64_t highest, uint64_t *count, struct error *error);
MUST_CHECK bool argument_duration(const struct arguments *arguments, const struct flag *flag, int64_t *seconds,
                                  struct error *error);
MUST_CHECK bool argument_time(const struct arguments *arguments, const struct flag *flag, int64_t *time,
                              struct error *error);

/* The index of the value among `choices`, which end with NULL. */
MUST_CHECK bool argument_choice(const struct arguments *arguments, const struct flag *flag, const char *const *choices,
                                size_t *index, struct error *error);

/* Fails if both were given. */
MUST_CHECK bool arguments_exclusive(const struct arguments *arguments, const struct flag *one, const struct flag *other,
                                    struct error *error);

/* The time that a command judges by: --at, or else now. */
extern const struct flag flag_at;
MUST_CHECK bool argument_now(const struct arguments *arguments, int64_t *now, struct error *error);

/* Refuses "-" for that flag beside --json. */
MUST_CHECK bool arguments_check_out(const struct arguments *arguments, const struct flag *out, struct error *error);

/* For a variant of a command line: its flags without its operands. The caller frees the copy even on failure. */
MUST_CHECK bool arguments_copy_flags(const struct arguments *arguments, struct arguments *copy, struct error *error);

/* Of a flag that the command has. */
struct strings *argument_values_to_edit(struct arguments *arguments, const struct flag *flag);

/* Makes the flags, which end with NULL, count as not given. */
void arguments_drop(struct arguments *arguments, const struct flag *const *flags);
