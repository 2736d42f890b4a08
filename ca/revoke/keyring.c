#include "ca/revoke/keyring.h"

static bool ask(void *context, enum password_use use, const char *what, struct buffer *password, struct error *error)
{
    struct keyring *keyring = context;

    if (use == PASSWORD_PIN && keyring->pin_is_suspect)
        return fail(
            error, REASON_KEY_ERROR,
            "the PIN did not open a key before, and another try could lock the token; check it and start again");
    keyring->pin_was_given |= use == PASSWORD_PIN;
    return keyring->passwords->ask(keyring->passwords->context, use, what, password, error);
}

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
    keyring->guarded = (struct password_source){ask, keyring};
    keyring->pin_was_given = false;

    bool ok = issuer_unlock(authority, issuer, use_given ? keyring->location : NULL, &keyring->guarded, error);
    keyring->pin_is_suspect |= !ok && keyring->pin_was_given;
    return ok;
}

void keyring_free(struct keyring *keyring)
{
    key_free(&keyring->key);
}
