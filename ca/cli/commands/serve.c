#include <signal.h>
#include <stdio.h>
#include <time.h>

#include "ca/authority/site.h"
#include "ca/cli/ca_flags.h"
#include "ca/cli/fetch_flags.h"
#include "ca/cli/output.h"
#include "ca/server/service.h"
#include "policy/json/write.h"

static const struct flag flag_listen = {"listen", "ADDRESS:PORT", FLAG_OPTIONAL,
                                        "Where to listen (default: from stirca.conf, or loopback on the URL's port)"};
static const struct flag flag_tls_cert = {"tls-cert", "FILE", FLAG_OPTIONAL,
                                          "Your own TLS certificate chain, in place of tls.pem"};
static const struct flag flag_tls_key = {"tls-key", "FILE", FLAG_OPTIONAL, "Its key (default: in the same file)"};

struct serving {
    struct passwords passwords;
    struct authority authority;
    struct site site;
    char address[SETTING_SIZE];
    struct tls_identity tls;
    struct pool pool;
    struct service_host host;
    struct services services;
    struct http_options options;
    struct http_server server;
};

static void log_failure(const char *message)
{
    print_message("%s", message);
}

static bool load_tls(const struct arguments *arguments, struct serving *serving, struct error *error)
{
    const struct authority *authority = &serving->authority;
    const char *chain = argument_value(arguments, &flag_tls_cert);
    const char *key = argument_given(arguments, &flag_tls_key) ? argument_value(arguments, &flag_tls_key) : chain;
    char chain_path[PATH_MAX];
    char key_path[PATH_MAX];

    if (!folder_locate(authority->folder, authority->configuration.tls_certificate, chain_path, error) ||
        !folder_locate(authority->folder, authority->configuration.tls_key, key_path, error) ||
        !tls_identity_load(chain != NULL ? chain : chain_path, key != NULL ? key : key_path, &serving->passwords.source,
                           &serving->tls, error))
        return false;
    if (serving->tls.not_after < time(NULL))
        print_message("warning: the TLS certificate has expired, so clients will refuse it");
    return true;
}

static bool start(const struct arguments *arguments, struct serving *serving, struct error *error)
{
    const struct configuration *configuration = &serving->authority.configuration;
    const char *address =
        argument_given(arguments, &flag_listen) ? argument_value(arguments, &flag_listen) : configuration->listen;

    serving->host = (struct service_host){.pool = &serving->pool,
                                          .configuration = configuration,
                                          .passwords = &serving->passwords.source,
                                          .log = log_failure};
    if (!site_parse(configuration->url, &serving->site, error) || !load_tls(arguments, serving, error) ||
        !passwords_go_unattended(&serving->passwords, error) ||
        !fetcher_from_arguments(arguments, &serving->host.fetcher, error) ||
        !services_start(&serving->host, &serving->services, error))
        return false;
    snprintf(serving->address, sizeof serving->address, "%s:%u",
             bytes_is(bytes_of(serving->site.host), "::1") ? "[::1]" : "127.0.0.1", serving->site.port);
    serving->options = (struct http_options){
        .address = *address != '\0' ? address : serving->address,
        .tls = &serving->tls,
        .path_prefix = serving->site.path,
        .routes = serving->services.routes.items,
        .route_count = serving->services.routes.count,
        .log = log_failure,
    };
    return http_start(&serving->options, &serving->server, error);
}

static bool announce(const struct arguments *arguments, const struct serving *serving, struct error *error)
{
    struct buffer json = {0};

    if (!arguments->json) {
        print_line("Listening on %s for %s. Stop with Ctrl-C or SIGTERM.", serving->server.address,
                   serving->authority.configuration.url);
        return output_flush(error);
    }
    json_begin_object(&json, NULL);
    json_write_text(&json, "listen", serving->server.address);
    json_write_text(&json, "url", serving->authority.configuration.url);
    json_end_object(&json);
    return print_json(&json, error) && output_flush(error);
}

static bool run(const struct arguments *arguments, struct error *error)
{
    struct serving serving = {0};
    sigset_t stop_signals;

    /* Blocked before any thread starts, so that only sigwait gets them. */
    sigemptyset(&stop_signals);
    sigaddset(&stop_signals, SIGTERM);
    sigaddset(&stop_signals, SIGINT);
    pthread_sigmask(SIG_BLOCK, &stop_signals, NULL);
    signal(SIGPIPE, SIG_IGN);
    passwords_init(&serving.passwords, arguments);
    pool_init(&serving.pool, serving.authority.folder);

    bool ok = authority_from_arguments(arguments, &serving.authority, error) && start(arguments, &serving, error) &&
              announce(arguments, &serving, error);
    while (ok && sigtimedwait(&stop_signals, NULL, &(struct timespec){.tv_sec = SERVICE_TICK_SECONDS}) < 0)
        services_tick(&serving.services, time(NULL));
    http_stop(&serving.server);
    services_stop(&serving.services);
    fetcher_free(serving.host.fetcher);
    pool_free(&serving.pool);
    tls_identity_free(&serving.tls);
    authority_close(&serving.authority);
    passwords_free(&serving.passwords);
    return ok;
}

const struct command command_serve = {
    .name = "serve",
    .topic = TOPIC_OPERATING,
    .summary = "Serve chains, TN lists and CRLs over HTTPS",
    .description =
        "It serves what was published and nothing else, and needs no CA key for that. What is issued or changed "
        "while it runs is there on the next request. GET /health says whether the store answers.",
    .example = "stirca serve --dir ca --listen 127.0.0.1:8443",
    .flags = FLAGS(&flag_dir, &flag_listen, &flag_tls_cert, &flag_tls_key, PASSWORD_FLAGS, FETCH_FLAGS),
    .run = run,
};
