#include "ca/server/http.h"

#include <stdlib.h>
#include <unistd.h>

#include "ca/server/connection.h"
#include "tnlist/base/limits.h"

#define TLS_PRIORITIES "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2:-RSA:-SHA1"
#define HEAD_MEMORY_SIZE (32 * KIB)
#define THREAD_STACK_SIZE (2 * MIB)

enum {
    DRAIN_STEPS = 500,
    DRAIN_STEP_MICROSECONDS = 10000,
};

/* libmicrohttpd will not start without a certificate or this. Each connection is given its own in their place. */
static int present_nothing(gnutls_session_t session, const gnutls_datum_t *issuers, int issuer_count,
                           const gnutls_pk_algorithm_t *algorithms, int algorithm_count, gnutls_pcert_st **certificates,
                           unsigned int *count, gnutls_privkey_t *key)
{
    (void)session;
    (void)issuers;
    (void)issuer_count;
    (void)algorithms;
    (void)algorithm_count;
    *certificates = NULL;
    *count = 0;
    *key = NULL;
    return -1;
}

/* The gate has the limits and the time-outs. The library's own limit only backs it up. */
static struct MHD_Daemon *start_daemon(struct http_server *server, int listener)
{
    const struct http_options *options = server->options;
    unsigned int flags = MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC;

    /* clang-format off */
    return MHD_start_daemon(options->tls != NULL ? flags | MHD_USE_TLS : flags, 0, NULL, NULL, exchange_continue, server,
        MHD_OPTION_LISTEN_SOCKET, listener,
        MHD_OPTION_CONNECTION_LIMIT, (unsigned int)options->limits.connections + 2 * GATE_MOST_EXCESS,
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, HEAD_MEMORY_SIZE,
        MHD_OPTION_THREAD_STACK_SIZE, THREAD_STACK_SIZE,
        MHD_OPTION_NOTIFY_CONNECTION, connection_notify, server,
        MHD_OPTION_URI_LOG_CALLBACK, exchange_begin, server,
        MHD_OPTION_NOTIFY_COMPLETED, exchange_end, server,
        options->tls != NULL ? MHD_OPTION_HTTPS_CERT_CALLBACK : MHD_OPTION_END, present_nothing,
        MHD_OPTION_HTTPS_PRIORITIES, TLS_PRIORITIES,
        MHD_OPTION_END);
    /* clang-format on */
}

bool http_start(const struct http_options *options, struct http_server *server, struct error *error)
{
    int listener;

    *server = (struct http_server){.options = options};
    server->metrics = calloc(options->route_count + 1, sizeof *server->metrics);
    server->gate = gate_new(options->limits);
    if (server->metrics == NULL || server->gate == NULL)
        return fail_memory(error);
    for (size_t i = 0; i <= options->route_count; i++)
        server->metrics[i].route = i < options->route_count ? options->routes[i].path : "other";
    if (!listener_open(options->address, options->loopback_only, &listener, server->address, error))
        return false;
    server->daemon = start_daemon(server, listener);
    return server->daemon != NULL ||
           fail(error, REASON_SERVER_ERROR, "the server on %s did not start", server->address);
}

/* The socket may be closed only once the daemon has stopped, but shutting it down already turns new clients away. */
static void stop_daemon(struct http_server *server)
{
    int listener = MHD_quiesce_daemon(server->daemon);

    if (listener >= 0)
        shutdown(listener, SHUT_RDWR);
    for (int step = 0; step < DRAIN_STEPS && server->requests_under_way > 0; step++)
        usleep(DRAIN_STEP_MICROSECONDS);
    MHD_stop_daemon(server->daemon);
    if (listener >= 0)
        close(listener);
}

void http_stop(struct http_server *server)
{
    if (server->daemon != NULL)
        stop_daemon(server);
    gate_free(server->gate);
    free(server->metrics);
    *server = (struct http_server){0};
}

void http_write_metrics(const struct http_server *server, struct buffer *out)
{
    struct gate_counts counts = gate_count(server->gate);

    metrics_write_routes(out, server->metrics, server->options->route_count + 1);
    metrics_write_one(out, "stirca_http_connections", "gauge", "Connections that are open.", (int64_t)counts.open);
    metrics_write_one(out, "stirca_http_connections_refused_total", "counter", "Connections past a limit.",
                      (int64_t)counts.refused);
    metrics_write_one(out, "stirca_http_connections_timed_out_total", "counter",
                      "Connections that were closed for being idle or slow.", (int64_t)counts.timed_out);
}
