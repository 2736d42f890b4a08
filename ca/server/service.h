/* The parts of `stirca serve`. Each file in services/ defines one, named after the file, and the build lists them. */
#pragma once

#include "ca/server/http.h"
#include "ca/server/pool.h"
#include "delegate/fetch/fetcher.h"

#define SERVICE_MOST_ROUTES 16
#define SERVICE_MOST 8

/* What the server has read in the audit log. */
struct news {
    _Atomic int64_t sequence;
    _Atomic int64_t revocations; /* it rises whenever a certificate may have been revoked */
};

/* It outlives the services, and any thread may use it. */
struct service_host {
    struct pool *pool;
    const struct configuration *configuration;
    const struct password_source *passwords; /* never prompts: without a password, an encrypted key does not open */
    struct fetcher *fetcher;
    struct news *news;
    void (*log)(const char *message);
};

struct service_routes {
    struct http_route items[SERVICE_MOST_ROUTES];
    size_t count;
};

struct service {
    /* Appends its routes. `*state` goes to the other two, and to `stop` even after a failure. */
    bool (*start)(const struct service_host *host, struct service_routes *routes, void **state, struct error *error);

    /* Ten times a second, on a thread of its own, so that it may wait for the store. May be NULL. */
    void (*tick)(void *state, int64_t now);

    void (*stop)(void *state);
};

struct running_service {
    const struct service *service;
    void *state;
    struct services *all;
    pthread_t ticker;
    bool has_ticker;
};

/* All of them together. Start from {0}, and call services_stop in every case. It must not move. */
struct services {
    struct service_routes routes;
    struct running_service running[SERVICE_MOST];
    size_t started;
    pthread_mutex_t lock;
    pthread_cond_t closing;
    bool is_closing;
};

MUST_CHECK bool services_start(const struct service_host *host, struct services *services, struct error *error);

/* Waits for the ticks under way, so abandon the pool first. */
void services_stop(struct services *services);
