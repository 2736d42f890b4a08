#include "ca/server/copies.h"

#include <stdlib.h>

enum {
    MOST_COPIES = 32768
};

struct lookup {
    struct pool *pool;
    const struct copy_query *query;
    int64_t asked_at;
    bool is_cut_off; /* from the store */
    bool has_failed;
    struct error *error;
};

static void destroy(struct cached *value)
{
    struct copy *copy = (struct copy *)value;

    buffer_free(&copy->body);
    free(copy);
}

static int64_t age_of(const struct copy *copy)
{
    return (server_clock() - copy->checked_at) / NANOSECONDS_PER_SECOND + 1;
}

static bool is_current(const struct copy *copy, int64_t asked_at)
{
    return copy->lifetime == COPY_IMMUTABLE || copy->checked_at >= asked_at;
}

static bool may_stand_in(const struct copy *copy)
{
    return copy != NULL && copy->cached.expires != 0 && age_of(copy) <= copy->lifetime;
}

static bool suits(const struct cached *value, const void *context)
{
    const struct copy *copy = (const struct copy *)value;
    const struct lookup *lookup = context;

    return is_current(copy, lookup->asked_at) || (lookup->pool->is_down && may_stand_in(copy));
}

/* Having this rule also makes the cache forget the names for which nothing was found. */
static bool is_outdated(const struct cached *value)
{
    return value->expires == 0;
}

static bool read_store(struct lookup *lookup, const struct copy *previous, struct copy *next)
{
    struct authority *authority;

    lookup->is_cut_off = !pool_borrow_to_read(lookup->pool, &authority, lookup->error);
    if (lookup->is_cut_off)
        return false;
    next->checked_at = server_clock();

    bool ok = lookup->query->read(lookup->query, authority, previous, next, lookup->error) &&
              buffer_check(&next->body, lookup->error);
    lookup->is_cut_off = !ok && store_is_lost(authority->store);
    pool_give_back(lookup->pool, authority);
    return ok;
}

static struct cached *fall_back(struct lookup *lookup, struct copy *previous)
{
    if (lookup->error->reason == REASON_STORE_ERROR && (lookup->is_cut_off || !lookup->query->needs_outage) &&
        may_stand_in(previous))
        return cached_retain(&previous->cached);
    if (lookup->error->reason == REASON_NOT_FOUND && previous != NULL)
        previous->cached.expires = 0;
    lookup->has_failed = true;
    return NULL;
}

static struct cached *load(struct cache_key key, struct cached *value, void *context)
{
    struct lookup *lookup = context;
    struct copy *previous = value != NULL && !is_outdated(value) ? (struct copy *)value : NULL;
    struct copy *next = calloc(1, sizeof *next);

    (void)key;
    if (next == NULL)
        return NULL;
    cached_init(&next->cached, destroy);
    if (!read_store(lookup, previous, next)) {
        cached_release(&next->cached);
        return fall_back(lookup, previous);
    }
    if (next->body.size == 0 && previous != NULL) {
        previous->checked_at = next->checked_at;
        cached_release(&next->cached);
        return cached_retain(&previous->cached);
    }
    next->cached.size = sizeof *next + next->body.size;
    next->cached.expires = next->lifetime > 0 ? CACHE_NEVER : 0;
    return &next->cached;
}

bool copies_init(struct copies *copies, struct pool *pool, size_t most_bytes, struct error *error)
{
    copies->pool = pool;
    copies->cache = cache_new((struct cache_rules){.most_entries = MOST_COPIES,
                                                   .most_bytes = most_bytes,
                                                   .load = load,
                                                   .suits = suits,
                                                   .is_outdated = is_outdated});
    return copies->cache != NULL || fail_memory(error);
}

bool copies_get(const struct copies *copies, const struct copy_query *query, const struct http_request *request,
                struct copy **copy, int64_t *age, struct error *error)
{
    struct lookup lookup = {.pool = copies->pool, .query = query, .asked_at = request->started, .error = error};

    *copy = (struct copy *)cache_get(copies->cache, query->key, &lookup);
    *age = *copy == NULL || is_current(*copy, request->started) ? 0 : age_of(*copy);
    if (*copy == NULL && !lookup.has_failed)
        return fail_memory(error);
    return *copy != NULL;
}

void copies_free(struct copies *copies)
{
    cache_free(copies->cache);
}
