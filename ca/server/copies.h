/*
 * Answers that are kept in memory. One that may change is checked against the store after each request has arrived,
 * once for all the requests that wait. While the store fails, it stands in until its lifetime is over.
 */
#pragma once

#include "ca/server/http.h"
#include "ca/server/pool.h"

#define COPY_IMMUTABLE INT64_MAX
#define COPY_ETAG_DIGITS 32

struct copy {
    struct cached cached;
    struct buffer body;
    int64_t version;
    int64_t lifetime; /* in seconds from its last check; with 0 it is not kept */
    char etag[COPY_ETAG_DIGITS + sizeof "\"\""];
    _Atomic int64_t checked_at; /* by server_clock, when that check began */
};

struct copy_query {
    struct cache_key key;

    /*
     * Fills in the body, version and lifetime of `next`, and its tag if it has one. Leaving the body empty says that
     * `previous`, which may be NULL, still holds.
     */
    bool (*read)(const struct copy_query *query, struct authority *authority, const struct copy *previous,
                 struct copy *next, struct error *error);
    const void *context;
    bool needs_outage; /* to stand in: a store that still answers, but with an error, may be taking changes */
};

struct copies {
    struct pool *pool;
    struct cache *cache;
};

/* Those least in use give way. Free them even after a failure. */
MUST_CHECK bool copies_init(struct copies *copies, struct pool *pool, size_t most_bytes, struct error *error);

/*
 * Gives a reference, to release in every case. `*age` is 0, or for a copy that stands in, the seconds since its last
 * check, rounded up. It waits in cache_get alone.
 */
MUST_CHECK bool copies_get(const struct copies *copies, const struct copy_query *query,
                           const struct http_request *request, struct copy **copy, int64_t *age, struct error *error);

void copies_free(struct copies *copies);
