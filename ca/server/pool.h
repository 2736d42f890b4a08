/*
 * Open authorities for a server's threads to borrow, since one serves a single thread at a time. The pool's own
 * threads connect, so no borrower waits for that while the store is down: it is refused at once.
 */
#pragma once

#include <stdatomic.h>
#include <sys/queue.h>

#include "ca/server/watch.h"

#define POOL_SIZE 16 /* the watch has one more connection */

struct place {
    struct authority authority; /* it shares the pool's configuration; without a store, the place is empty */
    bool is_lent;
    bool is_interrupted;
    int64_t idle_since;
};

/* Start from {0}. It must not move. */
struct pool {
    const struct authority *authority;
    void (*log)(const char *message);
    struct watch watch;
    pthread_t opener;
    bool has_opener;
    atomic_bool is_down;

    pthread_mutex_t lock; /* for all below */
    pthread_cond_t given_back;
    pthread_cond_t wanted;
    bool is_closing;
    struct place places[POOL_SIZE];
    TAILQ_HEAD(, borrower) borrowers; /* that wait, in the order of their coming */
    bool is_unanswered;               /* says the watch */
    bool cannot_connect;
    struct error trouble;
    int64_t outages;
};

/* Takes over the authority's connection, and the rest of it outlives the pool. Stop it even after a failure. */
MUST_CHECK bool pool_start(struct pool *pool, struct authority *authority, void (*log)(const char *message),
                           struct error *error);

/*
 * Both wait their turn while too many are lent, and fail with REASON_STORE_ERROR while the store is down. After a
 * success, give it back. The second is for those who only read, and a few are kept for it, since writers wait for one
 * another.
 */
MUST_CHECK bool pool_borrow(struct pool *pool, struct authority **authority, struct error *error);
MUST_CHECK bool pool_borrow_to_read(struct pool *pool, struct authority **authority, struct error *error);
void pool_give_back(struct pool *pool, struct authority *authority);

void pool_write_metrics(struct pool *pool, struct buffer *out);

/* Lends no more, and after a moment interrupts those who still wait for the store. Fine for a pool that is {0}. */
void pool_abandon(struct pool *pool);

/* Once all are given back. */
void pool_stop(struct pool *pool);
