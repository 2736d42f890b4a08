/* What the CA publishes: chains, TN lists and CRLs, each under a route and a file name. */
#pragma once

#include "ca/authority/authority.h"

struct publication {
    const char *route;
    const char *suffix;
    const char *content_type;
    bool is_immutable;

    /*
     * `name` is the file's, without the suffix. `*version` changes whenever the content does; the content is
     * appended unless `body` is NULL. Both come from one moment only within a transaction. Fails with
     * REASON_NOT_FOUND for anything that was not published.
     */
    bool (*read)(struct authority *authority, const char *name, int64_t *version, struct buffer *body,
                 struct error *error);
};

#define PUBLICATION_COUNT 3
#define CACHE_CONTROL_SIZE 64

extern const struct publication publications[PUBLICATION_COUNT];

/* The value of its Cache-Control header. Returns `out`. */
const char *publication_cache_control(const struct publication *publication, const struct configuration *configuration,
                                      char out[CACHE_CONTROL_SIZE]);
