/*
 * A bounded map of shared, immutable values that are slow to make. One thread loads a value while those who want the
 * same one wait; no lock is held meanwhile, so nobody else does.
 */
#pragma once

#include <stdatomic.h>

#include "tnlist/base/bytes.h"
#include "tnlist/base/error.h"

#define MILLISECONDS_PER_SECOND INT64_C(1000)
#define CACHE_NEVER INT64_MAX

/* The first member of every value. Times are those of cache_clock. */
struct cached {
    atomic_size_t references;
    _Atomic int64_t expires;    /* zeroed when the value leaves the cache, for those who still hold it */
    _Atomic int64_t refresh_at; /* from then it is loaded again in the background, */
    _Atomic int64_t keep_warm;  /* unless it has been idle for longer than this */
    _Atomic int64_t last_used;
    size_t size;
    void (*destroy)(struct cached *value);
};

/* The bytes are followed by a NUL when `load` gets them. */
struct cache_key {
    int kind;
    struct bytes bytes;
};

struct cache_rules {
    size_t most_entries;
    size_t most_bytes;

    /* Gives a new reference, perhaps to `previous` (which may be NULL). A failure is a value too; NULL is no memory. */
    struct cached *(*load)(struct cache_key key, struct cached *previous, void *context);

    /* Optional. Does the value answer this caller? */
    bool (*suits)(const struct cached *value, const void *context);

    /* Optional. Has something that it was made from expired? Such values are dropped, so that it can be freed. */
    bool (*is_outdated)(const struct cached *value);

    void *refresh_context; /* for `load` in the background */
};

struct cache;

/* Milliseconds that never go back. They decide what is fetched again, and no verdict. */
int64_t cache_clock(void);

/* One reference, and neither expiry nor refresh. */
void cached_init(struct cached *value, void (*destroy)(struct cached *value));
struct cached *cached_retain(struct cached *value);
void cached_release(struct cached *value); /* NULL is fine */

/* Counts as a use, for a value that is reached through another. */
void cached_touch(struct cached *value, int64_t clock);

/* NULL when out of memory. */
struct cache *cache_new(struct cache_rules rules);

/* A reference for the caller to release, or NULL when out of memory. */
struct cached *cache_get(struct cache *cache, struct cache_key key, void *context);

/*
 * For a thread that must not block, until it passes NULL: where cache_get would load or wait, in any cache, it sets
 * `*must_wait` and gives NULL instead. Whatever came of such a NULL is to be thrown away.
 */
void cache_never_wait(bool *must_wait);

/* Drops every value that is not being loaded. */
void cache_clear(struct cache *cache);

/* Waits for the refreshes under way. NULL is fine. */
void cache_free(struct cache *cache);
