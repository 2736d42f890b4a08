/* The time that a chain is judged at, and the span around it in which the verdict would be the same. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct moment {
    int64_t now;
    int64_t from;
    int64_t until; /* exclusive */
};

struct moment moment_at(int64_t now);

/* Every comparison with the time goes through here and narrows the span, so no cached verdict outlives a date. */
bool moment_is_before(struct moment *moment, int64_t time);

bool moment_spans(const struct moment *moment, int64_t time);
