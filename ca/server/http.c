#include "ca/server/http.h"

#include <errno.h>
#include <poll.h>
#include <sched.h>
#include <stdlib.h>
#include <unistd.h>

#include "ca/server/connection.h"
#include "tnlist/base/limits.h"

#define TLS_PRIORITIES "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2:-RSA:-SHA1"
#define HEAD_MEMORY_SIZE (32 * KIB)
#define THREAD_STACK_SIZE (2 * MIB)

enum {
    MOST_LARGE_BODIES_HANDLED = 4,
    DRAIN_STEPS = 500,
    LAST_ANSWER_STEPS = 20,
    PAUSE_MICROSECONDS = 10000,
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

static unsigned int count_loops(void)
{
    cpu_set_t cores;

    if (sched_getaffinity(0, sizeof cores, &cores) != 0 || CPU_COUNT(&cores) > HTTP_MOST_LOOPS)
        return HTTP_MOST_LOOPS;
    return (unsigned int)CPU_COUNT(&cores);
}

/* The gate has the limits and the time-outs. The library's own limit only backs it up. */
static struct MHD_Daemon *start_daemon(struct http_server *server)
{
    const struct http_options *options = server->options;
    unsigned int flags = MHD_USE_EPOLL_INTERNAL_THREAD | MHD_ALLOW_SUSPEND_RESUME |
                         (options->deals_connections ? MHD_USE_NO_LISTEN_SOCKET : 0);
    struct MHD_OptionItem listening[] = {
        {options->deals_connections ? MHD_OPTION_END : MHD_OPTION_LISTEN_SOCKET, server->listener, NULL},
        {MHD_OPTION_END, 0, NULL}};

    /* clang-format off */
    return MHD_start_daemon(options->tls != NULL ? flags | MHD_USE_TLS : flags, 0, NULL, NULL, http_exchange_continue, server,
        MHD_OPTION_ARRAY, listening,
        MHD_OPTION_THREAD_POOL_SIZE, count_loops(),
        MHD_OPTION_CONNECTION_LIMIT, (unsigned int)options->limits.connections + 2 * GATE_MOST_EXCESS,
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, HEAD_MEMORY_SIZE,
        MHD_OPTION_THREAD_STACK_SIZE, THREAD_STACK_SIZE,
        MHD_OPTION_NOTIFY_CONNECTION, connection_notify, server,
        MHD_OPTION_URI_LOG_CALLBACK, http_exchange_begin, server,
        MHD_OPTION_NOTIFY_COMPLETED, http_exchange_end, server,
        options->tls != NULL ? MHD_OPTION_HTTPS_CERT_CALLBACK : MHD_OPTION_END, present_nothing,
        MHD_OPTION_HTTPS_PRIORITIES, TLS_PRIORITIES,
        MHD_OPTION_END);
    /* clang-format on */
}

static void *deal_connections(void *context)
{
    struct http_server *server = context;
    struct pollfd readable = {.fd = server->listener, .events = POLLIN};

    for (;;) {
        struct sockaddr_storage peer;
        socklen_t size = sizeof peer;
        int descriptor = accept4(server->listener, (struct sockaddr *)&peer, &size, SOCK_CLOEXEC | SOCK_NONBLOCK);
        if (descriptor >= 0)
            MHD_add_connection(server->daemon, descriptor, (struct sockaddr *)&peer, size); /* or closes it */
        else if (errno == EINVAL)
            return NULL; /* the listener was shut down */
        else if (errno == EAGAIN)
            poll(&readable, 1, -1);
        else
            usleep(PAUSE_MICROSECONDS);
    }
}

bool http_start(const struct http_options *options, struct http_server *server, struct error *error)
{
    *server = (struct http_server){.options = options};
    server->metrics = calloc(options->route_count + 1, sizeof *server->metrics);
    server->gate = gate_new(options->limits);
    server->workers = workers_new(SIZE_MAX); /* the gate limits the connections, and each has one job at most */
    server->large_body_workers = workers_new(MOST_LARGE_BODIES_HANDLED);
    if (server->metrics == NULL || server->gate == NULL || server->workers == NULL ||
        server->large_body_workers == NULL)
        return fail_memory(error);
    for (size_t i = 0; i <= options->route_count; i++)
        server->metrics[i].route = i < options->route_count ? options->routes[i].path : "other";
    if (!listener_open(options->address, options->loopback_only, &server->listener, server->address, error))
        return false;
    server->daemon = start_daemon(server);
    server->is_accepting =
        server->daemon != NULL &&
        (!options->deals_connections || pthread_create(&server->acceptor, NULL, deal_connections, server) == 0);
    if (!server->is_accepting)
        close(server->listener);
    return server->is_accepting || fail(error, REASON_SERVER_ERROR, "the server on %s did not start", server->address);
}

static void await_answers(const struct http_server *server, int steps)
{
    while (steps-- > 0 && server->requests_under_way > 0)
        usleep(PAUSE_MICROSECONDS);
}

/*
 * Loops that have the listener spin on it for as long as the drain lasts. MHD_quiesce_daemon would spare them, but it
 * races with them and then aborts.
 */
void http_drain(struct http_server *server)
{
    if (!server->is_accepting)
        return;
    server->is_draining = true;
    shutdown(server->listener, SHUT_RDWR);
    if (server->options->deals_connections) {
        pthread_join(server->acceptor, NULL);
        close(server->listener); /* otherwise it is libmicrohttpd's */
    }
    await_answers(server, DRAIN_STEPS);
}

void http_stop(struct http_server *server)
{
    server->is_stopping = true;
    while (server->suspended > 0)
        usleep(PAUSE_MICROSECONDS);
    await_answers(server, LAST_ANSWER_STEPS);
    if (server->daemon != NULL)
        MHD_stop_daemon(server->daemon);
    workers_free(server->large_body_workers);
    workers_free(server->workers);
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
