#include "ca/ocsp/signer_keys.h"

#include <stdlib.h>

enum {
    MOST_KEYS = 1024
};

struct lookup {
    const struct authority *authority;
    const struct record *signer;
    bool has_failed;
    struct error *error;
};

static void destroy(struct cached *value)
{
    key_free(&((struct signer_key *)value)->key);
    free(value);
}

static struct cached *load(struct cache_key key_id, struct cached *previous, void *context)
{
    struct lookup *lookup = context;
    struct signer_key *loaded = calloc(1, sizeof *loaded);

    (void)key_id;
    (void)previous;
    if (loaded == NULL)
        return NULL;
    cached_init(&loaded->cached, destroy);
    if (ocsp_signer_load_key(lookup->authority, lookup->signer, &loaded->key, lookup->error))
        return &loaded->cached;
    lookup->has_failed = true;
    cached_release(&loaded->cached);
    return NULL;
}

struct cache *signer_keys_new(void)
{
    return cache_new((struct cache_rules){.most_entries = MOST_KEYS, .most_bytes = SIZE_MAX, .load = load});
}

bool signer_keys_get(struct cache *keys, const struct authority *authority, const struct record *signer,
                     struct signer_key **key, struct error *error)
{
    struct lookup lookup = {.authority = authority, .signer = signer, .error = error};

    *key = (struct signer_key *)cache_get(keys, (struct cache_key){.bytes = bytes_of(signer->key_id)}, &lookup);
    if (*key == NULL && !lookup.has_failed)
        return fail_memory(error);
    return *key != NULL;
}
