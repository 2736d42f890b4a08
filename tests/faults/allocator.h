/* Stands in for malloc and its kin, in this program and in every library that it loads, so that they can fail. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/*
 * What happens is told a line at a time, as a word and the addresses on the stack: "allocated" (when tracing),
 * "failed" (the first failure), "leaked" (without addresses unless tracing) and "crashed".
 */
struct allocator_plan {
    int report;       /* the file descriptor to tell */
    uint64_t failing; /* which allocation fails, counted from 1; none if 0 */
    bool stays_empty; /* so does every later one */
    bool traces;
};

/* Once in a process. */
void allocator_begin(struct allocator_plan plan);

/* Has the planned failure come? If so, no later allocation fails. */
bool allocator_recover(void);

/* Tells of each block that was allocated since the beginning, and not freed. */
void allocator_end(void);
