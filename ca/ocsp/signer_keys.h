/* The keys of OCSP signers, each read once: reading one costs more than a response. Threads may share them. */
#pragma once

#include "ca/ocsp/signer.h"
#include "delegate/fetch/cache.h"

struct signer_key {
    struct cached cached;
    struct private_key key;
};

/* For cache_free. NULL when out of memory. */
struct cache *signer_keys_new(void);

/* Gives a reference, to release in every case. */
MUST_CHECK bool signer_keys_get(struct cache *keys, const struct authority *authority, const struct record *signer,
                                struct signer_key **key, struct error *error);
