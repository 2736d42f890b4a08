#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>

#include "delegate/fetch/cache.h"
#include "tests/support/test.h"

enum {
    VALUE_SIZE = 1000,
    THREADS = 8,
};

static struct cache *cache;
static atomic_int loads;
static atomic_int alive;
static sem_t began;
static sem_t may_finish;

static void destroy(struct cached *value)
{
    alive--;
    free(value);
}

/* The key "slow" waits to be let go, and so does the refresh of "warm". */
static struct cached *load(struct cache_key key, struct cached *previous, void *context)
{
    struct cached *value = malloc(sizeof *value);

    (void)context;
    assert_that(value != NULL);
    cached_init(value, destroy);
    value->size = VALUE_SIZE;
    loads++;
    alive++;
    if (bytes_is(key.bytes, "warm") && previous == NULL) {
        value->refresh_at = 0;
        value->keep_warm = CACHE_NEVER;
    } else if (bytes_is(key.bytes, "slow") || bytes_is(key.bytes, "warm")) {
        sem_post(&began);
        sem_wait(&may_finish);
    }
    return value;
}

static void open_cache(size_t most_entries, size_t most_bytes)
{
    sem_init(&began, 0, 0);
    sem_init(&may_finish, 0, 0);
    cache = cache_new((struct cache_rules){.most_entries = most_entries, .most_bytes = most_bytes, .load = load});
    assert_that(cache != NULL);
}

static void close_cache(void)
{
    cache_free(cache);
    assert_that(alive == 0);
}

static struct cached *get(int kind, const char *name)
{
    struct cached *value = cache_get(cache, (struct cache_key){kind, bytes_of(name)}, NULL);

    assert_that(value != NULL);
    return value;
}

static void *use_slow(void *unused)
{
    cached_release(get(0, "slow"));
    return unused;
}

START_TEST(one_load_serves_all_who_wait_and_delays_nobody_else)
{
    pthread_t threads[THREADS];

    open_cache(10, SIZE_MAX);
    for (size_t i = 0; i < THREADS; i++)
        assert_that(pthread_create(&threads[i], NULL, use_slow, NULL) == 0);
    sem_wait(&began);
    cached_release(get(0, "quick"));
    sem_post(&may_finish);
    for (size_t i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    assert_that(loads == 2);
    close_cache();
}
END_TEST

START_TEST(an_expired_value_is_loaded_again_and_its_holder_keeps_it)
{
    open_cache(10, SIZE_MAX);

    struct cached *first = get(0, "a");
    first->expires = cache_clock();

    struct cached *second = get(0, "a");
    assert_that(first != second && alive == 2 && first->expires == 0);
    cached_release(first);
    cached_release(second);
    close_cache();
}
END_TEST

START_TEST(both_limits_hold_and_what_is_used_stays)
{
    for (int by_bytes = 0; by_bytes <= 1; by_bytes++) {
        open_cache(by_bytes ? SIZE_MAX : 4, by_bytes ? 5 * VALUE_SIZE : SIZE_MAX);

        struct cached *favourite = get(0, "favourite");
        cached_touch(favourite, CACHE_NEVER);
        for (int kind = 0; kind < 100; kind++) {
            struct cached *value = get(kind, "a");
            value->last_used = 0;
            cached_release(value);
            assert_that(alive <= 4);
        }
        assert_that(favourite->expires == CACHE_NEVER);
        cached_release(favourite);
        close_cache();
    }
}
END_TEST

START_TEST(callers_do_not_wait_for_a_refresh)
{
    open_cache(10, SIZE_MAX);

    struct cached *first = get(0, "warm");
    sem_wait(&began);

    struct cached *during = get(0, "warm");
    assert_that(during == first && loads == 2);
    sem_post(&may_finish);
    cached_release(during);
    cached_release(first);
    close_cache();
}
END_TEST

TEST_SUITE("cache", one_load_serves_all_who_wait_and_delays_nobody_else,
           an_expired_value_is_loaded_again_and_its_holder_keeps_it, both_limits_hold_and_what_is_used_stays,
           callers_do_not_wait_for_a_refresh)
