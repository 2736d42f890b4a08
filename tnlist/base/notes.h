/* Notes kept under a text key, in logarithmic time whatever the keys are. */
#pragma once

#include <stddef.h>

#include "tnlist/base/error.h"

struct note {
    const char *key;
    char *text; /* owned; NULL until it is set */
    int64_t number;
    bool is_marked;
};

/* Start from {0}. */
struct notes {
    void *root;
    size_t count;
};

/* NULL without such a note. */
struct note *notes_find(const struct notes *notes, const char *key);

/* Finds the note, or adds an empty one, and sets its number and, unless that is NULL, its text. */
MUST_CHECK bool notes_put(struct notes *notes, const char *key, int64_t number, const char *text, struct error *error);

/* If there is such a note. */
void notes_remove(struct notes *notes, const char *key);

/* In the order of the keys, until the visitor fails. */
typedef bool note_visitor(void *context, const struct note *note, struct error *error);
MUST_CHECK bool notes_each(const struct notes *notes, note_visitor *visit, void *context, struct error *error);

void notes_free(struct notes *notes);
