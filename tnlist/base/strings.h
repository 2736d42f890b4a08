/* A list of C strings that owns them. Start from {0}. */
#pragma once

#include "tnlist/base/bytes.h"
#include "tnlist/base/error.h"

struct strings {
    char **items;
    size_t count;
};

/* Both append copies. */
MUST_CHECK bool strings_add(struct strings *strings, struct bytes text, struct error *error);
MUST_CHECK bool strings_add_all(struct strings *strings, const struct strings *others, struct error *error);

/* Appends a warning, as safe to print as an error's message, unless the list already has it. */
MUST_CHECK PRINTF_LIKE(3) bool add_warning(struct strings *warnings, struct error *error, const char *format, ...);

/* Linear. */
bool strings_contain(const struct strings *strings, const char *text);

/* Sorts by byte value and drops repeats, after which the logarithmic search may be used. */
void strings_sort_unique(struct strings *strings);
bool strings_contain_sorted(const struct strings *strings, const char *text);

bool strings_equal(const struct strings *left, const struct strings *right);
void strings_free(struct strings *strings);
