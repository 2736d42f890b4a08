#include "ca/cli/daemon.h"

#include <inttypes.h>
#include <malloc.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>

#include "ca/cli/output.h"
#include "ca/server/bearer.h"
#include "ca/server/repeats.h"
#include "policy/json/write.h"
#include "tnlist/base/limits.h"
#include "tnlist/base/timestamp.h"

enum {
    DEFAULT_CONNECTIONS = 4096,
    DEFAULT_CLIENT_CONNECTIONS = 1024,
    DEFAULT_CLIENT_RATE = 20000,
    DEFAULT_IDLE_SECONDS = 30,
    HIGHEST_SETTING = 1000000,
    FEWEST_CONNECTIONS = 16,
    SPARE_FILES = 2 * GATE_MOST_EXCESS + HTTP_MOST_LINGERING + 2 * HTTP_MOST_LOOPS + 96,
    FILES_PER_CONNECTION = 2, /* its own, and one to fetch with */
};

const struct flag flag_tls_key = {"tls-key", "FILE", FLAG_OPTIONAL, "Its key (default: in the same file)"};
const struct flag flag_max_body = {"max-body", "BYTES", FLAG_OPTIONAL, "The largest request body (1048576, at most)"};
const struct flag flag_max_connections = {"max-connections", "N", FLAG_OPTIONAL, "Connections at once (4096)"};
const struct flag flag_max_client_connections = {"max-client-connections", "N", FLAG_OPTIONAL,
                                                 "The same for one address; 0 is no limit (1024; 0 for loopback)"};
const struct flag flag_max_client_rate = {"max-client-rate", "N", FLAG_OPTIONAL,
                                          "Requests a second from one address; 0 is no limit (20000; 0 for loopback)"};
const struct flag flag_idle_timeout = {"idle-timeout", "TIME", FLAG_OPTIONAL,
                                       "The time to send a request's head, and again its body (30s)"};
const struct flag flag_metrics_token_file = {"metrics-token-file", "FILE", FLAG_OPTIONAL,
                                             "Bearer tokens for /metrics, which is otherwise for loopback alone"};
const struct flag flag_no_request_log = {"no-request-log", NULL, FLAG_OPTIONAL, "Write no log line for each request"};

static void log_line(const char *message)
{
    print_message("%s", message);
}

static void log_cause(const char *message)
{
    static struct repeats repeats = {.lock = PTHREAD_MUTEX_INITIALIZER};

    if (repeats_is_new(&repeats, message))
        log_line(message);
}

void daemon_init(struct daemon *daemon, const struct arguments *arguments)
{
    *daemon = (struct daemon){
        .options = {.path_prefix = "",
                    .logs_requests = !argument_given(arguments, &flag_no_request_log),
                    .log = log_line,
                    .log_cause = log_cause},
        .arguments = arguments,
        .tls = CURRENT_NONE,
        .metrics_tokens = CURRENT_NONE,
    };
    passwords_init(&daemon->passwords, arguments);
}

/* Running out of files would fail good requests, where the limit on connections only refuses new ones. */
static void fit_to_open_files(uint64_t *connections)
{
    struct rlimit files;

    if (getrlimit(RLIMIT_NOFILE, &files) != 0)
        return;
    if (setrlimit(RLIMIT_NOFILE, &(struct rlimit){files.rlim_max, files.rlim_max}) == 0)
        files.rlim_cur = files.rlim_max;

    uint64_t room = files.rlim_cur > SPARE_FILES + FEWEST_CONNECTIONS * FILES_PER_CONNECTION
                        ? (files.rlim_cur - SPARE_FILES) / FILES_PER_CONNECTION
                        : FEWEST_CONNECTIONS;
    if (*connections <= room)
        return;
    *connections = room;
    print_message("warning: the limit of %" PRIu64 " open files allows only %" PRIu64 " connections",
                  (uint64_t)files.rlim_cur, room);
}

/* A flag's value holds for loopback too. Its default does not: a proxy or a load test there is many clients. */
static bool read_client_limit(const struct arguments *arguments, const struct flag *flag, uint64_t *remote,
                              uint64_t *loopback, struct error *error)
{
    return argument_count(arguments, flag, 0, HIGHEST_SETTING, remote, error) &&
           argument_count(arguments, flag, 0, HIGHEST_SETTING, loopback, error);
}

static bool read_limits(const struct arguments *arguments, struct http_options *options, struct error *error)
{
    struct gate_limits *limits = &options->limits;
    uint64_t body_bytes = LIMIT_REQUEST_BODY_SIZE;

    *limits = (struct gate_limits){.connections = DEFAULT_CONNECTIONS,
                                   .idle_seconds = DEFAULT_IDLE_SECONDS,
                                   .remote = {DEFAULT_CLIENT_CONNECTIONS, DEFAULT_CLIENT_RATE}};

    bool ok = argument_count(arguments, &flag_max_body, 1, LIMIT_REQUEST_BODY_SIZE, &body_bytes, error) &&
              argument_count(arguments, &flag_max_connections, 1, HIGHEST_SETTING, &limits->connections, error) &&
              read_client_limit(arguments, &flag_max_client_connections, &limits->remote.connections,
                                &limits->loopback.connections, error) &&
              read_client_limit(arguments, &flag_max_client_rate, &limits->remote.requests_per_second,
                                &limits->loopback.requests_per_second, error) &&
              argument_duration(arguments, &flag_idle_timeout, &limits->idle_seconds, error) &&
              (limits->idle_seconds <= SECONDS_PER_DAY || fail(error, REASON_USAGE, "--idle-timeout is at most 1d"));
    options->most_body_bytes = (size_t)body_bytes;
    if (ok)
        fit_to_open_files(&limits->connections);
    return ok;
}

static bool load_tls(struct daemon *daemon, struct tls_identity **tls, struct strings *warnings, struct error *error)
{
    return tls_identity_load(&daemon->tls_files, &daemon->passwords.source, tls, error) &&
           ((*tls)->not_after >= time(NULL) ||
            add_warning(warnings, error, "the TLS certificate has expired, so clients will refuse it"));
}

/* The server's own reload comes last of what can fail, so that either everything changes or nothing. */
static bool load_files(struct daemon *daemon, bool is_reload, struct error *error)
{
    const struct daemon_duties *duties = &daemon->duties;
    const char *token_file = argument_value(daemon->arguments, &flag_metrics_token_file);
    struct tls_identity *tls = NULL;
    struct cached *tokens = NULL;
    struct strings warnings = {0};
    bool ok = (daemon->tls_files.chain == NULL || load_tls(daemon, &tls, &warnings, error)) &&
              (token_file == NULL || bearer_load(token_file, &tokens, &warnings, error)) &&
              (!is_reload || duties->reload == NULL || duties->reload(duties->context, &warnings, error));

    if (ok) {
        current_replace(&daemon->tls, (struct cached *)tls);
        current_replace(&daemon->metrics_tokens, tokens);
        print_warnings(&warnings);
    }
    strings_free(&warnings);
    cached_release(tokens);
    cached_release((struct cached *)tls);
    return ok;
}

static sigset_t handled_signals(void)
{
    sigset_t signals;

    sigemptyset(&signals);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGHUP);
    return signals;
}

bool daemon_prepare(struct daemon *daemon, struct error *error)
{
    sigset_t signals = handled_signals();

    if (!read_limits(daemon->arguments, &daemon->options, error) || !load_files(daemon, false, error))
        return false;
    daemon->options.tls = daemon->tls_files.chain != NULL ? &daemon->tls : NULL;
    /* Left alone, glibc raises this to the largest body seen, and then keeps such a block in each of its arenas. */
    mallopt(M_MMAP_THRESHOLD, (int)(128 * KIB));
    /* That also fixes this at 128 KiB, where each query would hand its pages back and fault them in again. */
    mallopt(M_TRIM_THRESHOLD, (int)MIB);
    pthread_sigmask(SIG_BLOCK, &signals, NULL);
    signal(SIGPIPE, SIG_IGN);
    return passwords_go_unattended(&daemon->passwords, error);
}

static void write_metrics(struct daemon *daemon, struct buffer *out)
{
    struct tls_identity *tls = (struct tls_identity *)current_get(&daemon->tls);

    http_write_metrics(&daemon->server, out);
    metrics_write_one(out, "stirca_reloads_total", "counter", "Reloads that took effect.", daemon->reloads);
    metrics_write_one(out, "stirca_reload_failures_total", "counter", "Reloads that changed nothing.",
                      daemon->failed_reloads);
    if (tls != NULL)
        metrics_write_one(out, "stirca_tls_certificate_expiry_timestamp_seconds", "gauge",
                          "When the server's TLS certificate expires.", tls->not_after);
    cached_release((struct cached *)tls);
    if (daemon->duties.write_metrics != NULL)
        daemon->duties.write_metrics(daemon->duties.context, out);
}

static bool serve_metrics(void *context, struct http_request *request, struct error *error)
{
    struct daemon *daemon = context;
    bool needs_token = argument_given(daemon->arguments, &flag_metrics_token_file);
    struct buffer text = {0};

    if (needs_token && !bearer_accepts(&daemon->metrics_tokens, http_header(request, MHD_HTTP_HEADER_AUTHORIZATION)))
        return http_refuse(request, MHD_HTTP_UNAUTHORIZED, "the metrics need their bearer token", error);
    if (!needs_token && !http_client_is_local(request))
        return http_refuse(request, MHD_HTTP_FORBIDDEN, "the metrics are for the server's own machine", error);
    write_metrics(daemon, &text);

    bool ok = buffer_check(&text, error) &&
              http_answer(request, MHD_HTTP_OK, METRICS_CONTENT_TYPE, buffer_bytes(&text), error);
    buffer_free(&text);
    return ok;
}

bool daemon_listen(struct daemon *daemon, struct error *error)
{
    struct http_options *options = &daemon->options;

    daemon->routes = calloc(options->route_count + 1, sizeof *daemon->routes);
    if (daemon->routes == NULL)
        return fail_memory(error);
    memcpy(daemon->routes, options->routes, options->route_count * sizeof *daemon->routes);
    daemon->routes[options->route_count++] =
        (struct http_route){HTTP_GET, "/metrics", serve_metrics, daemon, HTTP_QUICK};
    options->routes = daemon->routes;
    return http_start(options, &daemon->server, error);
}

static bool announce(const struct daemon *daemon, const char *url, struct error *error)
{
    struct buffer json = {0};

    if (!daemon->arguments->json) {
        print_line("Listening on %s for %s. Stop with Ctrl-C or SIGTERM.", daemon->server.address, url);
        return output_flush(error);
    }
    json_begin_object(&json, NULL);
    json_write_text(&json, "listen", daemon->server.address);
    json_write_text(&json, "url", url);
    json_end_object(&json);
    return print_json(&json, error) && output_flush(error);
}

static void reload(struct daemon *daemon)
{
    struct error error;

    if (load_files(daemon, true, &error)) {
        daemon->reloads++;
        print_message("reloaded");
    } else {
        daemon->failed_reloads++;
        print_message("reload failed, so everything stays as it was: %s", error.message);
    }
}

bool daemon_run(struct daemon *daemon, const char *url, struct error *error)
{
    sigset_t signals = handled_signals();

    if (!announce(daemon, url, error))
        return false;
    for (;;) {
        int received = sigtimedwait(&signals, NULL, &(struct timespec){.tv_sec = 1});
        if (received == SIGTERM || received == SIGINT)
            return true;
        if (received == SIGHUP)
            reload(daemon);
        if (daemon->duties.tick != NULL)
            daemon->duties.tick(daemon->duties.context, time(NULL));
    }
}

void daemon_stop(struct daemon *daemon)
{
    http_drain(&daemon->server);
    if (daemon->duties.abandon != NULL)
        daemon->duties.abandon(daemon->duties.context);
    http_stop(&daemon->server);
}

void daemon_free(struct daemon *daemon)
{
    free(daemon->routes);
    current_replace(&daemon->metrics_tokens, NULL);
    current_replace(&daemon->tls, NULL);
    passwords_free(&daemon->passwords);
}
