/* What the holder's ACME commands share: the account's key, and reaching its directory. */
#pragma once

#include "ca/cli/flags/fetch.h"
#include "ca/cli/password.h"
#include "delegate/acme/client.h"

extern const struct flag flag_directory, flag_account_key, flag_contact, flag_agree_terms, flag_eab_kid,
    flag_eab_key_file;

#define SESSION_FLAGS                                                                                                  \
    &flag_directory, &flag_account_key, &flag_contact, &flag_agree_terms, &flag_eab_kid, &flag_eab_key_file,           \
        PASSWORD_FLAGS, &flag_offline, &flag_tls_ca, &flag_allow_host, &flag_proxy, &flag_fetch_timeout

/* Start from {0}, and call passwords_init on its passwords. It must not move. */
struct session {
    struct passwords passwords;
    struct private_key key;
    struct acme_client client;
};

/* Once the key is loaded: finds its account at --directory, or opens one. */
MUST_CHECK bool session_connect(struct session *session, struct error *error);

void session_free(struct session *session);
