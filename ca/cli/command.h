/*
 * A command and its flags, as data: parsing, help, suggestions, manual pages and completions all come from these
 * tables. Each file in commands/ defines one command, named after the file, and the build lists them.
 */
#pragma once

#include <stddef.h>

#include "tnlist/base/bytes.h"
#include "tnlist/base/error.h"

#define PROGRAM_SUMMARY "a certificate authority, delegation tool and verifier for STIR"
#define PROGRAM_CONVENTIONS                                                                                            \
    "Every command takes `--help`, and `--json` for one JSON object a line. Results go to standard output and "        \
    "messages to standard error. A value follows its flag, or is joined to it by `=`."
#define EXIT_STATUSES "0 yes, 1 no (refused, invalid, a finding), 2 the job could not be done"

enum flag_use {
    FLAG_OPTIONAL,
    FLAG_REQUIRED,
    FLAG_REPEATS,
};

struct flag {
    const char *name;  /* without the dashes */
    const char *value; /* how help calls its value; NULL for a switch */
    enum flag_use use;
    const char *help;
};

enum topic {
    TOPIC_ISSUING,
    TOPIC_NUMBERS,
    TOPIC_CALLS,
    TOPIC_OPERATING,
    TOPIC_AUDITING,
    TOPIC_PROGRAM,
    TOPIC_COUNT
};

#define ANY_NUMBER SIZE_MAX
#define FLAGS(...) ((const struct flag *const[]){__VA_ARGS__, NULL})

struct arguments;

struct command {
    const char *name; /* one word or two */
    enum topic topic;
    const char *summary;
    const char *description; /* paragraphs, each on one line */
    const char *example;
    const char *operands; /* how help calls them */
    size_t fewest_operands;
    size_t most_operands;
    const struct flag *const *flags; /* every command also has --json and --help */

    /* On failure the error is printed, and its reason decides between exit status 1 and 2. */
    bool (*run)(const struct arguments *arguments, struct error *error);
};

/* For a command that has printed its own "no": the exit status, without a further message. */
#define fail_quietly(error, reason) fail(error, reason, "%s", "")

/* Ends with NULL. */
extern const struct command *const commands[];

extern const char *const topic_titles[TOPIC_COUNT];

/* What follows a flag's help: "(required)", "(repeats)" or nothing. */
const char *flag_note(const struct flag *flag);

/* The command's own flags and then those that every command has, from index 0 until NULL. */
const struct flag *command_flag(const struct command *command, size_t index);

/* Is `word` the first of the command's two words? */
bool command_is_in_group(const struct command *command, const char *word);

/* The first word of its name, and the second, which is NULL for a command of one word. */
struct bytes command_first_word(const struct command *command);
const char *command_second_word(const struct command *command);
