#include "ca/server/service.h"

#include <time.h>

#define TICK_NANOSECONDS (100 * NANOSECONDS_PER_MILLISECOND)

#define ITEM(name) extern const struct service service_##name;
#include "services.inc"
#undef ITEM

static const struct service *const all[] = {
#define ITEM(name) &service_##name,
#include "services.inc" // NOLINT(readability-duplicate-include): the same list, expanded another way
};

_Static_assert(COUNT_OF(all) <= SERVICE_MOST, "there is room for every service");

static bool rest(struct services *services)
{
    pthread_mutex_lock(&services->lock);
    if (!services->is_closing)
        server_wait(&services->closing, &services->lock, server_clock() + TICK_NANOSECONDS);

    bool goes_on = !services->is_closing;
    pthread_mutex_unlock(&services->lock);
    return goes_on;
}

static void *keep_ticking(void *context)
{
    const struct running_service *running = context;

    while (rest(running->all))
        running->service->tick(running->state, time(NULL));
    return NULL;
}

static bool start_ticker(struct running_service *running, struct error *error)
{
    running->has_ticker = pthread_create(&running->ticker, NULL, keep_ticking, running) == 0;
    return running->has_ticker || fail(error, REASON_SERVER_ERROR, "cannot start a thread");
}

bool services_start(const struct service_host *host, struct services *services, struct error *error)
{
    bool ok = true;

    *services = (struct services){.lock = PTHREAD_MUTEX_INITIALIZER, .closing = PTHREAD_COND_INITIALIZER};
    for (; ok && services->started < COUNT_OF(all); services->started++) {
        struct running_service *running = &services->running[services->started];
        *running = (struct running_service){.service = all[services->started], .all = services};
        ok = running->service->start(host, &services->routes, &running->state, error) &&
             (running->service->tick == NULL || start_ticker(running, error));
    }
    return ok;
}

void services_stop(struct services *services)
{
    if (services->started == 0)
        return;
    pthread_mutex_lock(&services->lock);
    services->is_closing = true;
    pthread_cond_broadcast(&services->closing);
    pthread_mutex_unlock(&services->lock);
    while (services->started > 0) {
        const struct running_service *running = &services->running[--services->started];
        if (running->has_ticker)
            pthread_join(running->ticker, NULL);
        running->service->stop(running->state);
    }
}
