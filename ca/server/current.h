/* The current one of something that a reload replaces. Whoever holds the old one finishes with it. */
#pragma once

#include <pthread.h>

#include "delegate/fetch/cache.h"

struct current {
    pthread_mutex_t lock;
    struct cached *value;
};

#define CURRENT_NONE ((struct current){.lock = PTHREAD_MUTEX_INITIALIZER})

/* A reference for the caller to release, or NULL. */
struct cached *current_get(struct current *current);

/* Takes a reference of its own. NULL empties it. */
void current_replace(struct current *current, struct cached *value);
