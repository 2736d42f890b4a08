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
    uint64_t number_count;         /* when it was ranked */
    atomic_bool is_being_measured; /* by a thread that has the next field to itself */
    bool was_measured;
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

struct credential_query wallet_entry_query(const struct wallet_entry *entry, int64_t now);

/* Is the entry's chain valid at that time, and the number within its reach? It never waits for a fetch. */
MUST_CHECK bool wallet_entry_check(struct wallet_entry *entry, const char *number, int64_t now, struct error *error);
