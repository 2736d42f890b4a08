#include "ca/server/pool.h"

void pool_init(struct pool *pool, const char *folder)
{
    *pool = (struct pool){.folder = folder, .lock = PTHREAD_MUTEX_INITIALIZER, .returned = PTHREAD_COND_INITIALIZER};
}

static size_t take_place(struct pool *pool)
{
    size_t place = 0;

    pthread_mutex_lock(&pool->lock);
    while (pool->is_lent[place]) {
        place = (place + 1) % POOL_SIZE;
        if (place == 0)
            pthread_cond_wait(&pool->returned, &pool->lock);
    }
    pool->is_lent[place] = true;
    pthread_mutex_unlock(&pool->lock);
    return place;
}

bool pool_borrow(struct pool *pool, struct authority **authority, struct error *error)
{
    *authority = &pool->authorities[take_place(pool)];
    if ((*authority)->store != NULL || authority_open(pool->folder, *authority, error))
        return true;
    authority_close(*authority);
    pool_give_back(pool, *authority);
    return fail_as(error, REASON_STORE_ERROR, "the CA cannot be opened");
}

void pool_give_back(struct pool *pool, struct authority *authority)
{
    pthread_mutex_lock(&pool->lock);
    pool->is_lent[authority - pool->authorities] = false;
    pthread_cond_signal(&pool->returned);
    pthread_mutex_unlock(&pool->lock);
}

void pool_free(struct pool *pool)
{
    for (size_t i = 0; i < POOL_SIZE; i++)
        authority_close(&pool->authorities[i]);
}
