/* Threads for jobs that may block. No job waits for another: there are as many threads as jobs, until they idle. */
#pragma once

#include <stdbool.h>
#include <sys/queue.h>

#include "tnlist/base/compiler.h"

/* It is not touched once `run` is called. */
struct job {
    void (*run)(void *context);
    void *context;
    STAILQ_ENTRY(job) link;
};

struct workers;

/* NULL when out of memory. */
struct workers *workers_new(void);

/* False if no thread can be had, and then the job is not run. */
MUST_CHECK bool workers_take(struct workers *workers, struct job *job);

/* Waits for the jobs. NULL is fine. */
void workers_free(struct workers *workers);
