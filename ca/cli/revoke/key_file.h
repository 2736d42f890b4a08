/* Knowing a key from whatever an operator has of it. */
#pragma once

#include "delegate/key/storage.h"

/* The `key_id` of a private key, a PKCS#11 URL, a public key, or the key in a certificate or request. */
MUST_CHECK bool key_id_from_location(const char *location, const struct password_source *passwords,
                                     char key_id[SHA256_TEXT_SIZE], struct error *error);
