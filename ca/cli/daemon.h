/* What the two servers share: their flags, TLS, the metrics route, the signals and the reload. */
#pragma once

#include "ca/cli/password.h"
#include "ca/server/http.h"

extern const struct flag flag_tls_key;
extern const struct flag flag_max_body;
extern const struct flag flag_max_connections;
extern const struct flag flag_max_client_connections;
extern const struct flag flag_max_client_rate;
extern const struct flag flag_idle_timeout;
extern const struct flag flag_metrics_token_file;
extern const struct flag flag_no_request_log;

#define DAEMON_FLAGS                                                                                                   \
    &flag_max_body, &flag_max_connections, &flag_max_client_connections, &flag_max_client_rate, &flag_idle_timeout,    \
        &flag_metrics_token_file, &flag_no_request_log

/* What a server adds. Each may be NULL. */
struct daemon_duties {
    void *context;
    bool (*reload)(void *context, struct strings *warnings, struct error *error); /* all of it, or nothing */
    void (*tick)(void *context, int64_t now);                                     /* about once a second */
    void (*write_metrics)(void *context, struct buffer *out);                     /* on any thread */
    void (*abandon)(void *context); /* cuts short what handlers still wait for, once they have had their time */
};

/* Start with daemon_init, and fill in the first group. It must not move. */
struct daemon {
    struct tls_files tls_files;  /* plain HTTP without a chain */
    struct http_options options; /* the address and the routes, and what else no flag says */
    struct daemon_duties duties;

    const struct arguments *arguments;
    struct passwords passwords;
    struct current tls;
    struct current metrics_tokens;
    struct http_route *routes;
    struct http_server server;
    _Atomic int64_t reloads;
    _Atomic int64_t failed_reloads;
};

void daemon_init(struct daemon *daemon, const struct arguments *arguments);

/* Reads the flags and their files, and takes over the signals. Call it after any prompt, and before any thread. */
MUST_CHECK bool daemon_prepare(struct daemon *daemon, struct error *error);

MUST_CHECK bool daemon_listen(struct daemon *daemon, struct error *error);

/* Prints where it listens and its URL, and serves until SIGTERM or SIGINT. */
MUST_CHECK bool daemon_run(struct daemon *daemon, const char *url, struct error *error);

/* Stop it in every case, before what the routes use is freed. Free it after what uses its passwords. */
void daemon_stop(struct daemon *daemon);
void daemon_free(struct daemon *daemon);
