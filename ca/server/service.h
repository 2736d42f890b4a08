/* The parts of `stirca serve`. Each file in services/ defines one, named after the file, and the build lists them. */
#pragma once

#include "ca/server/http.h"
#include "ca/server/pool.h"
#include "delegate/fetch/fetcher.h"

#define SERVICE_MOST_ROUTES 16
#define SERVICE_TICK_SECONDS 1

/* It outlives the services, and any thread may use it. */
struct service_host {
    struct pool *pool;
    const struct configuration *configuration;
    const struct password_source *passwords; /* never prompts: without a password, an encrypted key does not open */
    struct fetcher *fetcher;
    void (*log)(const char *message);
};

struct service_routes {
    struct http_route items[SERVICE_MOST_ROUTES];
    size_t count;
};

struct service {
    /* Appends its routes. `*state` goes to the other two, and to `stop` even after a failure. */
    bool (*start)(const struct service_host *host, struct service_routes *routes, void **state, struct error *error);

    /* Upkeep, on the main thread, while requests are being served. May be NULL. */
    void (*tick)(void *state, int64_t now);

    void (*stop)(void *state);
};

/* All of them together. Start from {0}, and call services_stop in every case. */
struct services {
    struct service_routes routes;
    void *states[SERVICE_MOST_ROUTES];
    size_t started;
};

MUST_CHECK bool services_start(const struct service_host *host, struct services *services, struct error *error);
void services_tick(const struct services *services, int64_t now);
void services_stop(struct services *services);
