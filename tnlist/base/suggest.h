/* "Did you mean": the known word closest to a mistyped one. */
#pragma once

#include <stddef.h>

/* Start from {.typed = word}, offer every known word, then read `best`, which is NULL when none is close. */
struct suggestion {
    const char *typed;
    const char *best;
    size_t distance;
};

void suggestion_offer(struct suggestion *suggestion, const char *known);
