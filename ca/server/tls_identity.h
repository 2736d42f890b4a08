/* The certificate and key that a server presents, and the CAs whose clients it knows. Immutable and shared. */
#pragma once

#include "delegate/fetch/cache.h"
#include "delegate/key/storage.h"

struct tls_files {
    const char *chain;
    const char *key;
    const char *client_cas; /* NULL if clients are not asked for certificates */
};

struct tls_identity {
    struct cached cached;
    gnutls_certificate_credentials_t credentials;
    bool asks_clients;
    int64_t not_after;
};

/* Refuses a key that is not the first certificate's. Gives one reference, to be released even on failure. */
MUST_CHECK bool tls_identity_load(const struct tls_files *files, const struct password_source *passwords,
                                  struct tls_identity **identity, struct error *error);

/* Before the handshake. The identity must outlast every use of the session. */
MUST_CHECK bool tls_identity_present(const struct tls_identity *identity, gnutls_session_t session);

/* Did the session's client prove a certificate for TLS clients that is valid now, under this identity's CAs? */
bool tls_identity_knows_client(const struct tls_identity *identity, gnutls_session_t session);
