#include "delegate/fetch/cache.h"

#include <pthread.h>
#include <search.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>
#include <time.h>

enum {
    REFRESHERS = 4,
    SCAN_INTERVAL = 200, /* in milliseconds, between two walks over the entries */
    NANOSECONDS_PER_MILLISECOND = 1000000,
};

struct slot {
    struct cache_key key; /* first, so that the tree compares entries as keys */
    TAILQ_ENTRY(slot) queue;
    struct cached *value; /* NULL before the first load */
    int64_t queued;
    uint64_t loads;
    size_t waiters;
    bool is_loading;
    uint8_t key_bytes[];
};

/* The keys are strangers' choices, so they go in a balanced tree and not in a hash table. */
struct cache {
    struct cache_rules rules;
    pthread_mutex_t lock;
    pthread_cond_t loaded;
    pthread_cond_t stopped;
    void *tree;
    TAILQ_HEAD(, slot) queue; /* the next to be evicted is first */
    size_t count;
    size_t bytes;
    int64_t next_sweep;
    int64_t next_scan;
    pthread_t refreshers[REFRESHERS];
    size_t refresher_count;
    bool is_stopping;
};

static _Thread_local bool *impatience;

int64_t cache_clock(void)
{
    struct timespec time;

    clock_gettime(CLOCK_BOOTTIME, &time);
    return time.tv_sec * MILLISECONDS_PER_SECOND + time.tv_nsec / NANOSECONDS_PER_MILLISECOND;
}

void cached_init(struct cached *value, void (*destroy)(struct cached *value))
{
    *value = (struct cached){.references = 1, .expires = CACHE_NEVER, .refresh_at = CACHE_NEVER, .destroy = destroy};
}

struct cached *cached_retain(struct cached *value)
{
    value->references++;
    return value;
}

void cached_release(struct cached *value)
{
    if (value != NULL && --value->references == 0)
        value->destroy(value);
}

void cached_touch(struct cached *value, int64_t clock)
{
    if (value->last_used < clock)
        value->last_used = clock;
}

static int compare_keys(const void *left, const void *right)
{
    const struct cache_key *one = left;
    const struct cache_key *other = right;

    return one->kind != other->kind ? one->kind - other->kind : bytes_compare(one->bytes, other->bytes);
}

static size_t slot_size(const struct slot *slot)
{
    return sizeof *slot + slot->key.bytes.size + (slot->value != NULL ? slot->value->size : 0);
}

static bool is_busy(const struct slot *slot)
{
    return slot->is_loading || slot->waiters > 0;
}

static struct slot *find_or_add(struct cache *cache, struct cache_key key)
{
    void *node = tfind(&key, &cache->tree, compare_keys);

    if (node != NULL)
        return *(struct slot **)node;

    struct slot *slot = calloc(1, sizeof *slot + key.bytes.size + 1);
    if (slot == NULL)
        return NULL;
    if (key.bytes.size > 0)
        memcpy(slot->key_bytes, key.bytes.data, key.bytes.size);
    slot->key = (struct cache_key){key.kind, {slot->key_bytes, key.bytes.size}};
    if (tsearch(slot, &cache->tree, compare_keys) == NULL) {
        free(slot);
        return NULL;
    }
    TAILQ_INSERT_TAIL(&cache->queue, slot, queue);
    cache->count++;
    cache->bytes += slot_size(slot);
    return slot;
}

/* Takes over the reference. */
static void set_value(struct cache *cache, struct slot *slot, struct cached *value)
{
    if (slot->value != NULL && slot->value != value)
        slot->value->expires = 0;
    cache->bytes -= slot_size(slot);
    cached_release(slot->value);
    slot->value = value;
    cache->bytes += slot_size(slot);
}

static void drop(struct cache *cache, struct slot *slot)
{
    set_value(cache, slot, NULL);
    cache->bytes -= slot_size(slot);
    cache->count--;
    TAILQ_REMOVE(&cache->queue, slot, queue);
    tdelete(slot, &cache->tree, compare_keys);
    free(slot);
}

static void drop_where(struct cache *cache, bool (*is_unwanted)(const struct cached *value))
{
    for (struct slot *slot = TAILQ_FIRST(&cache->queue), *next; slot != NULL; slot = next) {
        next = TAILQ_NEXT(slot, queue);
        if (!is_busy(slot) && (is_unwanted == NULL || slot->value == NULL || is_unwanted(slot->value)))
            drop(cache, slot);
    }
}

static bool is_over_limit(const struct cache *cache)
{
    return cache->count > cache->rules.most_entries || cache->bytes > cache->rules.most_bytes;
}

/* A slot that was used since it joined the queue gets a second chance, at the back. */
static void make_room(struct cache *cache, int64_t clock)
{
    if (cache->rules.is_outdated != NULL && clock >= cache->next_sweep) {
        drop_where(cache, cache->rules.is_outdated);
        cache->next_sweep = clock + SCAN_INTERVAL;
    }

    struct slot *slot = TAILQ_FIRST(&cache->queue);
    for (size_t turns = 2 * cache->count; turns > 0 && slot != NULL && is_over_limit(cache); turns--) {
        struct slot *next = TAILQ_NEXT(slot, queue);
        if (is_busy(slot) || (slot->value != NULL && slot->value->last_used > slot->queued)) {
            slot->queued = clock;
            TAILQ_REMOVE(&cache->queue, slot, queue);
            TAILQ_INSERT_TAIL(&cache->queue, slot, queue);
        } else {
            drop(cache, slot);
        }
        slot = next;
    }
}

/* Gives up the lock while it loads. The slot keeps the reference. */
static struct cached *load(struct cache *cache, struct slot *slot, void *context)
{
    slot->is_loading = true;
    pthread_mutex_unlock(&cache->lock);
    struct cached *value = cache->rules.load(slot->key, slot->value, context);
    pthread_mutex_lock(&cache->lock);

    int64_t clock = cache_clock();
    if (value != NULL) {
        if (slot->value != NULL)
            cached_touch(value, slot->value->last_used);
        else
            slot->queued = clock;
        set_value(cache, slot, value);
        slot->loads++;
    }
    make_room(cache, clock);
    slot->is_loading = false;
    pthread_cond_broadcast(&cache->loaded);
    return value;
}

static struct slot *find_due(struct cache *cache, int64_t clock)
{
    if (clock < cache->next_scan)
        return NULL;
    for (struct slot *slot = TAILQ_FIRST(&cache->queue); slot != NULL; slot = TAILQ_NEXT(slot, queue)) {
        const struct cached *value = slot->value;
        if (!slot->is_loading && value != NULL && clock >= value->refresh_at &&
            clock - value->last_used <= value->keep_warm)
            return slot;
    }
    cache->next_scan = clock + SCAN_INTERVAL / 2;
    return NULL;
}

static void rest(struct cache *cache)
{
    struct timespec until;

    clock_gettime(CLOCK_MONOTONIC, &until);
    until.tv_nsec += (long)SCAN_INTERVAL * NANOSECONDS_PER_MILLISECOND;
    until.tv_sec += until.tv_nsec / (MILLISECONDS_PER_SECOND * NANOSECONDS_PER_MILLISECOND);
    until.tv_nsec %= MILLISECONDS_PER_SECOND * NANOSECONDS_PER_MILLISECOND;
    pthread_cond_clockwait(&cache->stopped, &cache->lock, CLOCK_MONOTONIC, &until);
}

static void *refresh(void *argument)
{
    struct cache *cache = argument;

    pthread_mutex_lock(&cache->lock);
    while (!cache->is_stopping) {
        struct slot *slot = find_due(cache, cache_clock());
        if (slot == NULL || load(cache, slot, cache->rules.refresh_context) == NULL)
            rest(cache);
    }
    pthread_mutex_unlock(&cache->lock);
    return NULL;
}

/* Signals are left to the program's own threads. Without refreshers, callers load what has expired. */
static void start_refreshers(struct cache *cache)
{
    sigset_t all;
    sigset_t before;

    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    while (cache->refresher_count < REFRESHERS &&
           pthread_create(&cache->refreshers[cache->refresher_count], NULL, refresh, cache) == 0)
        cache->refresher_count++;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

static bool is_fresh(const struct cache *cache, const struct cached *value)
{
    return cache_clock() < value->expires && (cache->rules.is_outdated == NULL || !cache->rules.is_outdated(value));
}

/* What was loaded while a caller waited serves that caller, however short its life. */
static struct cached *await(struct cache *cache, struct slot *slot, void *context)
{
    for (uint64_t loads = slot->loads;;) {
        struct cached *value = slot->value;
        if (value != NULL && (slot->loads != loads || is_fresh(cache, value)) &&
            (cache->rules.suits == NULL || cache->rules.suits(value, context)))
            return value;
        if (impatience != NULL) {
            *impatience = true;
            make_room(cache, cache_clock()); /* the slot may stay empty */
            return NULL;
        }
        if (!slot->is_loading)
            return load(cache, slot, context);
        slot->waiters++;
        pthread_cond_wait(&cache->loaded, &cache->lock);
        slot->waiters--;
    }
}

struct cached *cache_get(struct cache *cache, struct cache_key key, void *context)
{
    pthread_mutex_lock(&cache->lock);
    struct slot *slot = find_or_add(cache, key);
    struct cached *value = slot != NULL ? await(cache, slot, context) : NULL;
    if (value != NULL) {
        cached_touch(cached_retain(value), cache_clock());
        if (value->refresh_at != CACHE_NEVER && cache->refresher_count == 0)
            start_refreshers(cache);
    }
    pthread_mutex_unlock(&cache->lock);
    return value;
}

void cache_never_wait(bool *must_wait)
{
    impatience = must_wait;
}

struct cache *cache_new(struct cache_rules rules)
{
    struct cache *cache = malloc(sizeof *cache);

    if (cache == NULL)
        return NULL;
    *cache = (struct cache){
        .rules = rules,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .loaded = PTHREAD_COND_INITIALIZER,
        .stopped = PTHREAD_COND_INITIALIZER,
    };
    TAILQ_INIT(&cache->queue);
    return cache;
}

void cache_clear(struct cache *cache)
{
    pthread_mutex_lock(&cache->lock);
    drop_where(cache, NULL);
    pthread_mutex_unlock(&cache->lock);
}

void cache_free(struct cache *cache)
{
    if (cache == NULL)
        return;
    pthread_mutex_lock(&cache->lock);
    cache->is_stopping = true;
    pthread_cond_broadcast(&cache->stopped);
    pthread_mutex_unlock(&cache->lock);
    for (size_t i = 0; i < cache->refresher_count; i++)
        pthread_join(cache->refreshers[i], NULL);
    drop_where(cache, NULL);
    pthread_cond_destroy(&cache->stopped);
    pthread_cond_destroy(&cache->loaded);
    pthread_mutex_destroy(&cache->lock);
    free(cache);
}
