#include "tnlist/base/on_demand.h"

#include <dlfcn.h>
#include <pthread.h>
#include <string.h>

static pthread_mutex_t loading = PTHREAD_MUTEX_INITIALIZER;

static bool fail_to_load(const struct on_demand *library, struct error *error)
{
    const char *cause = dlerror();

    return fail(error, REASON_INTERNAL_ERROR, "cannot load %s, which this job needs (Debian package %s): %s",
                library->file, library->package, cause != NULL ? cause : "no reason given");
}

static bool load(struct on_demand *library, struct error *error)
{
    void *handle = dlopen(library->file, RTLD_NOW | RTLD_LOCAL);

    if (handle == NULL)
        return fail_to_load(library, error);
    for (size_t i = 0; i < library->count; i++) {
        void *address = dlsym(handle, library->functions[i].name);

        if (address == NULL)
            return fail_to_load(library, error);
        memcpy(library->functions[i].pointer, &address, sizeof address);
    }
    atomic_store(&library->loaded, true);
    return true;
}

bool on_demand_load(struct on_demand *library, struct error *error)
{
    if (atomic_load(&library->loaded))
        return true;

    pthread_mutex_lock(&loading);
    bool ok = atomic_load(&library->loaded) || load(library, error);
    pthread_mutex_unlock(&loading);
    return ok;
}
