/* The floor for a verifier: COUNT bare P-256 verifications by GnuTLS, and nothing else. */
#include <stdio.h>

#include "delegate/key/key.h"

enum {
    DISTINCT = 16
};

int main(int count, char **words)
{
    struct private_key key = {0};
    struct buffer signatures[DISTINCT] = {0};
    struct error error = {.message = "usage: verify_bare COUNT"};
    uint8_t contents[DISTINCT][400] = {0};
    gnutls_pubkey_t handle = NULL;
    uint64_t rounds = 0;
    bool ok = count == 2 && bytes_to_unsigned(bytes_of(words[1]), UINT32_MAX, &rounds) &&
              key_generate((struct key_choice){KEY_P256, 0}, &key, &error) &&
              public_key_import(&key.public_key, &handle, &error);

    for (size_t i = 0; ok && i < DISTINCT; i++) {
        contents[i][0] = (uint8_t)i;
        ok = key_sign(&key, (struct bytes){contents[i], sizeof contents[i]}, &signatures[i], &error);
    }
    for (uint64_t i = 0; ok && i < rounds; i++) {
        gnutls_datum_t content = {contents[i % DISTINCT], sizeof contents[0]};
        gnutls_datum_t signature = datum_of(buffer_bytes(&signatures[i % DISTINCT]));
        ok = crypto_check(gnutls_pubkey_verify_data2(handle, GNUTLS_SIGN_ECDSA_SHA256, 0, &content, &signature),
                          REASON_SIGNATURE_INVALID, "verifying", &error);
    }
    if (!ok)
        fprintf(stderr, "%s\n", error.message);
    for (size_t i = 0; i < DISTINCT; i++)
        buffer_free(&signatures[i]);
    gnutls_pubkey_deinit(handle);
    key_free(&key);
    return ok ? 0 : 1;
}
