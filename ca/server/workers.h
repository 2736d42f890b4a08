/* Threads for jobs that may block: as many as there are jobs, up to a limit, and until they idle. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <sys/queue.h>

#include "tnlist/base/compiler.h"

/* It is not touched once `run` is called. */
struct job {
    void (*run)(void *context);
    void *context;
    STAILQ_ENTRY(job) link;
};

struct workers;

/* Past that many at once, jobs wait their turn. NULL when out of memory. */
struct workers *workers_new(size_t most_threads);

/* False if no thread can be had, and then the job is not run. */
MUST_CHECK bool workers_take(struct workers *workers, struct job *job);

/* Waits for the jobs. NULL is fine. */
void workers_free(struct workers *workers);
