/* The certificate and key that a server presents. */
#pragma once

#include "delegate/key/storage.h"

#define TLS_MOST_CERTIFICATES 10

/* Start from {0}. */
struct tls_identity {
    gnutls_pcert_st certificates[TLS_MOST_CERTIFICATES];
    unsigned int count;
    struct private_key key;
    int64_t not_after;
};

/* Refuses a key that is not the first certificate's. The caller frees the identity even on failure. */
MUST_CHECK bool tls_identity_load(const char *chain_path, const char *key_location,
                                  const struct password_source *passwords, struct tls_identity *identity,
                                  struct error *error);
void tls_identity_free(struct tls_identity *identity);
