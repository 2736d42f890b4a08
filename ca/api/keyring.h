/* A folder of signing credentials (RFC 9060 section 8.2): NAME.pem, NAME.key and NAME.x5u for each. */
#pragma once

#include "delegate/fetch/cache.h"
#include "delegate/key/storage.h"
#include "delegate/sign/sign.h"

struct keyring_entry {
    char *name;
    struct chain chain;
    struct private_key key;
    char *x5u;
    struct signer signer;
    uint64_t reach;
};

/* Once ranked it never changes, and threads may share it. */
struct keyring {
    struct cached cached;
    struct keyring_entry **entries;
    size_t count;
};

/* Fetches nothing. Refuses a CA's certificate before it reads the key. Gives a reference, to release in every case. */
MUST_CHECK bool keyring_load(const char *folder, const struct password_source *passwords, struct keyring **keyring,
                             struct strings *warnings, struct error *error);

/*
 * Readies it for signing: fetches the lists by reference, and puts the entries with the fewest numbers first, and of
 * those the longest-lived. One that cannot sign now draws a warning. The trust and the fetcher outlive the keyring.
 */
MUST_CHECK bool keyring_rank(struct keyring *keyring, struct trust *trust, struct fetcher *fetcher, int64_t now,
                             struct strings *warnings, struct error *error);

/* Validates the entry's own chain, or finds that done. Release `*credential` in every case. */
MUST_CHECK bool keyring_entry_judge(const struct keyring_entry *entry, int64_t now, struct credential **credential,
                                    struct strings *warnings, struct error *error);
