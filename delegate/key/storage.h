/* Where a private key is kept. A location is the path of a file, or a PKCS#11 URL (RFC 7512). */
#pragma once

#include "delegate/key/key.h"
#include "tnlist/base/file.h"

enum password_use {
    PASSWORD_TO_OPEN,
    PASSWORD_TO_PROTECT, /* the answer may be empty, which means a clear key */
    PASSWORD_PIN,
};

/* Asked only when a password is needed, for `what` (a path, or a token's label). `password` is a secret buffer. */
struct password_source {
    bool (*ask)(void *context, enum password_use use, const char *what, struct buffer *password, struct error *error);
    void *context;
};

bool key_location_is_token(const char *location);

/*
 * A file is PEM or DER: PKCS#8, clear or encrypted, SEC1 or PKCS#1. `passwords` outlives the key.
 * The caller frees the key even on failure.
 */
MUST_CHECK bool key_load(const char *location, const struct password_source *passwords, struct private_key *key,
                         struct error *error);

/* Generates a key where it is to stay, never over another. A file is PKCS#8, mode 0600. */
MUST_CHECK bool key_create(const char *location, struct key_choice choice, const struct password_source *passwords,
                           struct private_key *key, struct error *error);

/* Loads the key if it is there, and otherwise creates it. */
MUST_CHECK bool key_load_or_create(const char *location, struct key_choice choice,
                                   const struct password_source *passwords, struct private_key *key, bool *created,
                                   struct error *error);

/* Writes a key that is in memory as PKCS#8 PEM. `kind` is one of the secret kinds. */
MUST_CHECK bool key_save(const struct private_key *key, const char *path, enum file_kind kind,
                         const struct password_source *passwords, struct error *error);
