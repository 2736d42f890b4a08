/* The keys at hand for a job that may concern several issuers. */
#pragma once

#include "ca/authority/issuer.h"

/* Start from {0}, and fill in the first part. It must not move, and it outlives the issuers that it unlocks. */
struct keyring {
    const struct password_source *passwords;
    const char *location; /* NULL, or a key kept outside the folder, for whichever issuer it fits */

    struct private_key key;
    struct error failure; /* of loading that key, which is tried once */
    struct password_source guarded;
    bool pin_was_given;
    bool pin_is_suspect; /* it is not offered again, since a token locks itself after a few wrong ones */
};

/* Is the key from outside that issuer's? */
bool keyring_fits(struct keyring *keyring, const struct issuer *issuer);

/* With the key from outside if it fits, and otherwise with the issuer's own. Fine for one that is unlocked. */
MUST_CHECK bool keyring_unlock(struct keyring *keyring, const struct authority *authority, struct issuer *issuer,
                               struct error *error);

void keyring_free(struct keyring *keyring);
