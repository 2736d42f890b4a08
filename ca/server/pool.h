/* Open authorities for a server's threads to borrow, since one serves a single thread at a time. */
#pragma once

#include <pthread.h>

#include "ca/authority/authority.h"

#define POOL_SIZE 16

struct pool {
    const char *folder;
    pthread_mutex_t lock;
    pthread_cond_t returned;
    struct authority authorities[POOL_SIZE]; /* each is opened when first needed */
    bool is_lent[POOL_SIZE];
};

void pool_init(struct pool *pool, const char *folder);

/* Waits while all are lent. After a success, give it back. */
MUST_CHECK bool pool_borrow(struct pool *pool, struct authority **authority, struct error *error);
void pool_give_back(struct pool *pool, struct authority *authority);

void pool_free(struct pool *pool);
