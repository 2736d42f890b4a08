/* The keys at hand for a job that may concern several issuers. */
#pragma once

#include "ca/authority/issuer.h"

/* Start from {0}, and fill in the first part. */
struct keyring {
    const struct password_source *passwords;
    const char *location; /* NULL, or a key kept outside the folder, for whichever issuer it fits */

    struct private_key key;
    struct error failure; /* of loading that key, which is tried once */
};

/* Is the key from outside that issuer's? */
bool keyring_fits(struct keyring *keyring, const struct issuer *issuer);

/* With the key from outside if it fits, and otherwise with the issuer's own. Fine for one that is unlocked. */
MUST_CHECK bool keyring_unlock(struct keyring *keyring, const struct authority *authority, struct issuer *issuer,
                               struct error *error);

void keyring_free(struct keyring *keyring);
