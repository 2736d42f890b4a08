/* Keys in a PKCS#11 token. storage.h is the way in. */
#pragma once

#include "delegate/key/storage.h"

/* The URL names the token and the key's label ("pkcs11:token=ca;object=root"), and must not hold the PIN. */
MUST_CHECK bool pkcs11_load(const char *url, const struct password_source *passwords, struct private_key *key,
                            struct error *error);

MUST_CHECK bool pkcs11_has_key(const char *url, const struct password_source *passwords, bool *exists,
                               struct error *error);

/* The key is generated inside the token, as sensitive and not extractable. */
MUST_CHECK bool pkcs11_create(const char *url, struct key_choice choice, const struct password_source *passwords,
                              struct private_key *key, struct error *error);
