#include "ca/server/workers.h"

#include <pthread.h>
#include <stdatomic.h>

#include "tests/support/test.h"

enum {
    MOST_THREADS = 3,
    JOBS = 10 * MOST_THREADS,
};

static pthread_barrier_t meeting;
static pthread_mutex_t start = PTHREAD_MUTEX_INITIALIZER;
static atomic_int threads_seen;
static atomic_int finished;

/* It ends only once all jobs have been given out, and as many run as may. */
static void meet(void *context)
{
    static _Thread_local bool is_seen;

    (void)context;
    threads_seen += !is_seen;
    is_seen = true;
    pthread_mutex_lock(&start);
    pthread_mutex_unlock(&start);
    pthread_barrier_wait(&meeting);
    finished++;
}

START_TEST(jobs_past_the_limit_wait_their_turn_and_are_all_run)
{
    struct workers *workers = workers_new(MOST_THREADS);
    struct job jobs[JOBS];

    assert_that(workers != NULL && pthread_barrier_init(&meeting, NULL, MOST_THREADS) == 0);
    pthread_mutex_lock(&start);
    for (size_t i = 0; i < JOBS; i++) {
        jobs[i] = (struct job){.run = meet};
        assert_that(workers_take(workers, &jobs[i]));
    }
    pthread_mutex_unlock(&start);
    workers_free(workers);
    assert_that(finished == JOBS && threads_seen == MOST_THREADS);
}

TEST_SUITE("ca/server/workers", jobs_past_the_limit_wait_their_turn_and_are_all_run)
