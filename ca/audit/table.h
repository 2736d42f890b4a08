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
struct table {
    void *root;
    size_t count;
};

/* NULL without such a note. */
struct note *table_find(const struct table *table, const char *key);

/* Finds the note, or adds an empty one, and sets its number and, unless that is NULL, its text. */
MUST_CHECK bool table_put(struct table *table, const char *key, int64_t number, const char *text, struct error *error);

/* If there is such a note. */
void table_remove(struct table *table, const char *key);

/* In the order of the keys, until the visitor fails. */
typedef bool note_visitor(void *context, const struct note *note, struct error *error);
MUST_CHECK bool table_each(const struct table *table, note_visitor *visit, void *context, struct error *error);

void table_free(struct table *table);
