#include "ca/server/service.h"

#define ITEM(name) extern const struct service service_##name;
#include "services.inc"
#undef ITEM

static const struct service *const all[] = {
#define ITEM(name) &service_##name,
#include "services.inc" // NOLINT(readability-duplicate-include): the same list, expanded another way
};

bool services_start(const struct service_host *host, struct services *services, struct error *error)
{
    while (services->started < COUNT_OF(all)) {
        size_t index = services->started++;
        if (!all[index]->start(host, &services->routes, &services->states[index], error))
            return false;
    }
    return true;
}

void services_tick(const struct services *services, int64_t now)
{
    for (size_t i = 0; i < COUNT_OF(all); i++)
        if (all[i]->tick != NULL)
            all[i]->tick(services->states[i], now);
}

void services_stop(struct services *services)
{
    for (size_t i = 0; i < COUNT_OF(all) && i < services->started; i++)
        all[i]->stop(services->states[i]);
    services->started = 0;
}
