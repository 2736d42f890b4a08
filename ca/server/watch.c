#include "ca/server/watch.h"

#define BEAT_NANOSECONDS (250 * NANOSECONDS_PER_MILLISECOND)

/* Silence is counted in beats, so that a pause of this process is not held against the store. */
enum {
    MOST_SILENT_BEATS = 8
};

static void report(struct watch *watch, const struct error *trouble)
{
    if (!watch->is_closing && watch->is_down != (trouble != NULL))
        watch->listener(watch->context, trouble);
    watch->is_down = trouble != NULL;
}

static bool rest(struct watch *watch)
{
    if (!watch->is_closing)
        server_wait(&watch->closing, &watch->lock, server_clock() + BEAT_NANOSECONDS);
    return !watch->is_closing;
}

/* Gives up the lock meanwhile. */
static bool ask(struct watch *watch, struct error *error)
{
    struct store *store = watch->store;

    pthread_mutex_unlock(&watch->lock);
    bool ok = store == NULL ? authority_connect(watch->authority, &store, error)
                            : store_finish(store, store_begin(store, STORE_READ, error), error);
    pthread_mutex_lock(&watch->lock);
    watch->store = ok ? store : NULL;
    if (!ok)
        store_close(store);
    return ok;
}

static void *keep_asking(void *context)
{
    struct watch *watch = context;
    struct error error;

    pthread_mutex_lock(&watch->lock);
    while (rest(watch)) {
        watch->is_asking = true;
        watch->silent_beats = 0;
        report(watch, ask(watch, &error) ? NULL : &error);
        watch->is_asking = false;
    }
    pthread_mutex_unlock(&watch->lock);
    return NULL;
}

/* A database that hangs keeps its connections open, so only the time tells. */
static void *keep_time(void *context)
{
    struct watch *watch = context;
    struct error silence;

    error_set(&silence, REASON_STORE_ERROR, "it has not answered for %d seconds",
              (int)(MOST_SILENT_BEATS * BEAT_NANOSECONDS / NANOSECONDS_PER_SECOND));
    pthread_mutex_lock(&watch->lock);
    while (rest(watch)) {
        if (watch->is_asking && ++watch->silent_beats == MOST_SILENT_BEATS && watch->store != NULL) {
            report(watch, &silence);
            store_interrupt(watch->store);
        }
    }
    pthread_mutex_unlock(&watch->lock);
    return NULL;
}

bool watch_start(struct watch *watch, struct authority *authority, watch_listener *listener, void *context,
                 struct error *error)
{
    void *(*const duties[])(void *) = {keep_asking, keep_time};

    *watch = (struct watch){.authority = authority,
                            .listener = listener,
                            .context = context,
                            .lock = PTHREAD_MUTEX_INITIALIZER,
                            .closing = PTHREAD_COND_INITIALIZER,
                            .store = authority->store};
    authority->store = NULL;
    for (size_t i = 0; i < COUNT_OF(duties); i++) {
        if (pthread_create(&watch->threads[i], NULL, duties[i], watch) != 0)
            return fail(error, REASON_SERVER_ERROR, "cannot start a thread");
        watch->thread_count++;
    }
    return true;
}

void watch_stop(struct watch *watch)
{
    if (watch->authority == NULL)
        return;
    pthread_mutex_lock(&watch->lock);
    watch->is_closing = true;
    if (watch->is_asking && watch->store != NULL)
        store_interrupt(watch->store);
    pthread_cond_broadcast(&watch->closing);
    pthread_mutex_unlock(&watch->lock);
    while (watch->thread_count > 0)
        pthread_join(watch->threads[--watch->thread_count], NULL);
    store_close(watch->store);
}
