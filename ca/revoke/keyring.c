#include "ca/revoke/keyring.h"

bool keyring_fits(struct keyring *keyring, const struct issuer *issuer)
{
    struct error error;

    if (keyring->location == NULL || keyring->failure.reason != REASON_NONE)
        return false;
    if (keyring->key.handle == NULL && !key_load(keyring->location, keyring->passwords, &keyring->key, &error)) {
        keyring->failure = error;
        return false;
    }
    return key_matches(&keyring->key, &issuer->path.items[0].key);
}

bool keyring_unlock(struct keyring *keyring, const struct authority *authority, struct issuer *issuer,
                    struct error *error)
{
    if (issuer->key.handle != NULL)
        return true;

    /* Without a key of its own, the one given is tried even if it does not fit, so that the failure says why. */
    bool use_given = keyring_fits(keyring, issuer) || !issuer_key_is_online(authority, issuer);
    if (use_given && keyring->failure.reason != REASON_NONE) {
        *error = keyring->failure;
        return false;
    }
    return issuer_unlock(authority, issuer, use_given ? keyring->location : NULL, keyring->passwords, error);
}

void keyring_free(struct keyring *keyring)
{
    key_free(&keyring->key);
}
