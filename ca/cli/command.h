/*
 * A command and its flags, as data: parsing, help and suggestions all come from these tables. Each file in
 * commands/ defines one command, named after the file, and the build lists them.
 */
#pragma once

#include <stddef.h>

#include "tnlist/base/error.h"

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
