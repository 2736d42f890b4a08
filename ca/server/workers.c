#include "ca/server/workers.h"

#include <pthread.h>
#include <stdlib.h>

#include "ca/server/clock.h"
#include "tnlist/base/limits.h"

#define STACK_SIZE (2 * MIB)
#define IDLE_NANOSECONDS (5 * NANOSECONDS_PER_SECOND)

struct workers {
    pthread_mutex_t lock;
    pthread_cond_t queued;
    pthread_cond_t emptied;
    STAILQ_HEAD(, job) jobs;
    size_t most_threads;
    size_t threads;
    size_t unfinished; /* jobs */
    bool is_closing;
    bool has_left;
    pthread_t last_to_leave; /* each thread joins the one that left before it */
};

/* NULL when the thread is to leave. */
static struct job *await_job(struct workers *workers)
{
    int64_t deadline = server_clock() + IDLE_NANOSECONDS;

    while (STAILQ_EMPTY(&workers->jobs))
        if (workers->is_closing ||
            (!server_wait(&workers->queued, &workers->lock, deadline) && STAILQ_EMPTY(&workers->jobs)))
            return NULL;

    struct job *job = STAILQ_FIRST(&workers->jobs);
    STAILQ_REMOVE_HEAD(&workers->jobs, link);
    return job;
}

static void *work(void *context)
{
    struct workers *workers = context;

    pthread_mutex_lock(&workers->lock);
    for (struct job *job = await_job(workers); job != NULL; job = await_job(workers)) {
        pthread_mutex_unlock(&workers->lock);
        job->run(job->context);
        pthread_mutex_lock(&workers->lock);
        workers->unfinished--;
    }

    bool has_predecessor = workers->has_left;
    pthread_t predecessor = workers->last_to_leave;
    workers->has_left = true;
    workers->last_to_leave = pthread_self();
    if (--workers->threads == 0)
        pthread_cond_signal(&workers->emptied);
    pthread_mutex_unlock(&workers->lock);
    if (has_predecessor)
        pthread_join(predecessor, NULL);
    return NULL;
}

static bool hire(struct workers *workers)
{
    pthread_attr_t attributes;
    pthread_t thread;

    if (pthread_attr_init(&attributes) != 0)
        return false;

    bool ok = pthread_attr_setstacksize(&attributes, STACK_SIZE) == 0 &&
              pthread_create(&thread, &attributes, work, workers) == 0;
    pthread_attr_destroy(&attributes);
    workers->threads += ok;
    return ok;
}

struct workers *workers_new(size_t most_threads)
{
    struct workers *workers = malloc(sizeof *workers);

    if (workers == NULL)
        return NULL;
    *workers = (struct workers){.lock = PTHREAD_MUTEX_INITIALIZER,
                                .queued = PTHREAD_COND_INITIALIZER,
                                .emptied = PTHREAD_COND_INITIALIZER,
                                .most_threads = most_threads};
    STAILQ_INIT(&workers->jobs);
    return workers;
}

bool workers_take(struct workers *workers, struct job *job)
{
    pthread_mutex_lock(&workers->lock);
    bool ok = workers->unfinished < workers->threads || workers->threads == workers->most_threads || hire(workers);
    if (ok) {
        workers->unfinished++;
        STAILQ_INSERT_TAIL(&workers->jobs, job, link);
    }
    pthread_mutex_unlock(&workers->lock);
    pthread_cond_signal(&workers->queued);
    return ok;
}

void workers_free(struct workers *workers)
{
    if (workers == NULL)
        return;
    pthread_mutex_lock(&workers->lock);
    workers->is_closing = true;
    pthread_cond_broadcast(&workers->queued);
    while (workers->threads > 0)
        pthread_cond_wait(&workers->emptied, &workers->lock);
    pthread_mutex_unlock(&workers->lock);
    if (workers->has_left)
        pthread_join(workers->last_to_leave, NULL);
    free(workers);
}
