#include "ca/server/pool.h"

#include <sched.h>
#include <time.h>

#include "tests/support/authority.h"
#include "tests/support/test.h"

enum {
    WAITERS = 8
};

static struct pool pool;
static atomic_size_t turns_taken;

static void log_nothing(const char *message)
{
    (void)message;
}

static void *take_a_turn(void *turn)
{
    struct authority *lent;
    struct error failure;

    *(size_t *)turn = SIZE_MAX;
    if (pool_borrow_to_read(&pool, &lent, &failure)) {
        *(size_t *)turn = turns_taken++;
        pool_give_back(&pool, lent);
    }
    return NULL;
}

/* It moves when a borrower joins. */
static struct borrower **end_of_queue(void)
{
    pthread_mutex_lock(&pool.lock);
    struct borrower **end = pool.borrowers.tqh_last;
    pthread_mutex_unlock(&pool.lock);
    return end;
}

START_TEST(connections_are_lent_in_the_order_of_asking)
{
    struct authority authority;
    struct authority *lent[POOL_SIZE];
    pthread_t threads[WAITERS];
    size_t turns[WAITERS + 1];

    open_test_authority(time(NULL), &authority);
    assert_ok(pool_start(&pool, &authority, log_nothing, &error));
    for (size_t i = 0; i < POOL_SIZE; i++)
        assert_ok(pool_borrow_to_read(&pool, &lent[i], &error));
    for (size_t i = 0; i < WAITERS; i++) {
        struct borrower **end = end_of_queue();
        assert_that(pthread_create(&threads[i], NULL, take_a_turn, &turns[i]) == 0);
        while (end_of_queue() == end)
            sched_yield();
    }

    pool_give_back(&pool, lent[0]);
    take_a_turn(&turns[WAITERS]);
    for (size_t i = 0; i < WAITERS; i++)
        pthread_join(threads[i], NULL);
    for (size_t i = 0; i < COUNT_OF(turns); i++)
        assert_that(turns[i] == i);

    for (size_t i = 1; i < POOL_SIZE; i++)
        pool_give_back(&pool, lent[i]);
    pool_stop(&pool);
    authority_close(&authority);
}

TEST_SUITE("ca/server/pool", connections_are_lent_in_the_order_of_asking)
