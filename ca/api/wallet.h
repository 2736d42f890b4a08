/* A folder of signing credentials (RFC 9060 section 8.2): NAME.pem, NAME.key and NAME.x5u for each. */
#pragma once

#include "ca/api/reach.h"
#include "delegate/key/storage.h"
#include "delegate/sign/sign.h"

struct wallet_entry {
    char *name;
    struct chain chain;
    struct private_key key;
    char *x5u;
    struct signer signer;
    struct reach reach;
    uint64_t number_count; /* when it was ranked */
};

/* All of it outlives the wallet. */
struct wallet_sources {
    struct trust *trust;         /* judges the reach of each entry, and fetches for that */
    struct trust *offline_trust; /* judges each call, at once, since it fetches nothing and is not strict */
    struct fetcher *fetcher;     /* for rich call data */
};

/* Once it is ranked only the reaches change, and threads may share it. */
struct wallet {
    struct cached cached;
    struct wallet_entry **entries;
    size_t count;
};

/* Fetches nothing. Refuses a CA's certificate before it reads the key. Gives a reference, to release in every case. */
MUST_CHECK bool wallet_load(const char *folder, const struct password_source *passwords, struct wallet **wallet,
                            struct strings *warnings, struct error *error);

/*
 * Readies it for signing: fetches the lists by reference, and puts the entries with the fewest numbers first, and of
 * those the longest-lived. One that cannot sign now draws a warning. `previous`, which may be NULL, lends what it knew
 * of lists that are unavailable now.
 */
MUST_CHECK bool wallet_rank(struct wallet *wallet, const struct wallet *previous, const struct wallet_sources *sources,
                            int64_t now, struct strings *warnings, struct error *error);

/* Brings the reaches up to date, and warns of a list that has become unavailable. For one thread, which it may block.
 */
MUST_CHECK bool wallet_refresh(const struct wallet *wallet, const struct wallet_sources *sources, int64_t now,
                               struct strings *warnings, struct error *error);

/* Is the entry's chain valid at that time, and the number within its reach? It never waits for a fetch. */
MUST_CHECK bool wallet_entry_check(struct wallet_entry *entry, const char *number, int64_t now, struct error *error);
