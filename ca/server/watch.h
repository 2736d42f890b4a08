/* Keeps asking the store whether it is there, on a connection of its own, which it makes again when that breaks. */
#pragma once

#include "ca/authority/authority.h"
#include "ca/server/clock.h"

/* `trouble` is NULL when the store answers again. It is called for a change only, and by one thread at a time. */
typedef void watch_listener(void *context, const struct error *trouble);

/* Start from {0}. It must not move. */
struct watch {
    const struct authority *authority;
    watch_listener *listener;
    void *context;
    pthread_t threads[2];
    size_t thread_count;

    pthread_mutex_t lock; /* for all below */
    pthread_cond_t closing;
    bool is_closing;
    struct store *store;
    bool is_asking;
    int silent_beats;
    bool is_down;
};

/* Takes over the authority's connection. Stop it even after a failure. */
MUST_CHECK bool watch_start(struct watch *watch, struct authority *authority, watch_listener *listener, void *context,
                            struct error *error);
void watch_stop(struct watch *watch);
