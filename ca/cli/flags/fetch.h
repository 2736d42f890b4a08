/* The flags of every command that fetches. */
#pragma once

#include "ca/cli/arguments.h"
#include "delegate/verify/setup.h"

extern const struct flag flag_resource;
extern const struct flag flag_offline;
extern const struct flag flag_tls_ca;
extern const struct flag flag_allow_host;
extern const struct flag flag_proxy;
extern const struct flag flag_fetch_timeout;
extern const struct flag flag_list_timeout;
extern const struct flag flag_cache_dir;
extern const struct flag flag_allow_http;

#define FETCH_FLAGS                                                                                                    \
    &flag_resource, &flag_offline, &flag_tls_ca, &flag_allow_host, &flag_proxy, &flag_fetch_timeout, &flag_list_timeout

/* A verifier has these instead. */
#define VERIFIER_FETCH_FLAGS FETCH_FLAGS, &flag_cache_dir, &flag_allow_http

/* The caller frees `*fetcher` even on failure. */
MUST_CHECK bool fetcher_from_arguments(const struct arguments *arguments, struct fetcher **fetcher,
                                       struct error *error);

/* Fills in `fetch` and `resources`, which point into the arguments. */
MUST_CHECK bool fetch_setup_from_arguments(const struct arguments *arguments, struct setup *setup, struct error *error);
