#include "ca/acme/nonce.h"

#include <endian.h>
#include <string.h>

#include "ca/acme/limits.h"
#include "ca/store/acme_nonces.h"
#include "delegate/acme/message.h"
#include "tnlist/base/encoding.h"

struct nonce {
    uint64_t issued_at; /* big-endian */
    uint8_t random[16];
    uint8_t mac[16]; /* of what precedes it */
};

bool nonce_prepare(struct store *store, struct error *error)
{
    uint8_t key[SHA256_SIZE];

    return crypto_random(key, sizeof key, error) && acme_nonces_start(store, (struct bytes){key, sizeof key}, error);
}

static bool compute_mac(const struct buffer *key, const struct nonce *nonce, uint8_t mac[SHA256_SIZE],
                        struct error *error)
{
    return message_mac(buffer_bytes(key), (struct bytes){(const uint8_t *)nonce, offsetof(struct nonce, mac)}, mac,
                       error);
}

bool nonce_issue(struct store *store, int64_t now, struct buffer *text, struct error *error)
{
    struct buffer key = {.secret = true};
    struct nonce nonce = {0};
    uint8_t mac[SHA256_SIZE];
    int64_t horizon = 0;
    bool ok = acme_nonces_read_key(store, &key, &horizon, error);

    nonce.issued_at = htobe64((uint64_t)(now > horizon ? now : horizon + 1)); /* the clock may have been set back */
    ok = ok && crypto_random(nonce.random, sizeof nonce.random, error) && compute_mac(&key, &nonce, mac, error);
    if (ok) {
        memcpy(nonce.mac, mac, sizeof nonce.mac);
        base64_encode(text, (struct bytes){(const uint8_t *)&nonce, sizeof nonce}, BASE64_URL);
    }
    buffer_free(&key);
    return ok && buffer_check(text, error);
}

/* The time stays 0 unless the nonce is ours. */
static bool read_time(struct store *store, const char *text, int64_t *issued_at, struct error *error)
{
    struct buffer key = {.secret = true};
    struct buffer decoded = {0};
    struct nonce nonce = {0};
    uint8_t mac[SHA256_SIZE];
    int64_t horizon;

    if (base64_decode(&decoded, bytes_of(text), BASE64_URL) && decoded.size == sizeof nonce)
        memcpy(&nonce, decoded.data, sizeof nonce);

    bool ok = buffer_check(&decoded, error) && acme_nonces_read_key(store, &key, &horizon, error) &&
              compute_mac(&key, &nonce, mac, error);
    if (ok && gnutls_memcmp(mac, nonce.mac, sizeof nonce.mac) == 0)
        *issued_at = (int64_t)be64toh(nonce.issued_at);
    buffer_free(&decoded);
    buffer_free(&key);
    return ok;
}

bool nonce_spend(struct store *store, const char *nonce, int64_t now, bool *was_good, struct error *error)
{
    int64_t issued_at = 0;

    *was_good = false;
    if (!read_time(store, nonce, &issued_at, error))
        return false;
    return issued_at <= now - ACME_NONCE_LIFETIME ||
           store_finish(store,
                        store_begin(store, STORE_WRITE, error) &&
                            acme_nonces_spend(store, issued_at, nonce, was_good, error),
                        error);
}
