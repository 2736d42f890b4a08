/* Progress of long work: one line on standard error if that is a terminal, and nothing otherwise. */
#pragma once

#include <pthread.h>
#include <semaphore.h>
#include <stdbool.h>
#include <stdint.h>

/* For one thread. */
struct progress {
    const char *action; /* "Reading" */
    const char *subject;
    bool is_wanted;
    bool is_shown;
    int64_t next_milliseconds;
    unsigned int frame;
    bool is_spinning;
    pthread_t spinner;
    sem_t stop;
};

/* The strings must outlast the work. Nothing is shown of work that ends within half a second. */
void progress_begin(struct progress *progress, const char *action, const char *subject);

/* Cheap, so call it for every item. With a total of 0, the line shows only that work goes on. */
void progress_update(struct progress *progress, uint64_t done, uint64_t total);

/* For work that cannot report: a thread shows that it goes on. The only call that may follow is progress_clear. */
void progress_spin(struct progress *progress);

/* Erases the line. Call it before printing anything, and at the end; a later update draws it again. */
void progress_clear(struct progress *progress);
