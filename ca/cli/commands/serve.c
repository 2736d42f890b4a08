#include <stdio.h>

#include "ca/authority/site.h"
#include "ca/cli/daemon.h"
#include "ca/cli/flags/ca.h"
#include "ca/cli/flags/fetch.h"
#include "ca/server/service.h"

static const struct flag flag_listen = {"listen", "ADDRESS:PORT", FLAG_OPTIONAL,
                                        "Where to listen (default: from stirca.conf, or loopback on the URL's port)"};
static const struct flag flag_tls_cert = {"tls-cert", "FILE", FLAG_OPTIONAL,
                                          "Your own TLS certificate chain, in place of tls.pem"};

struct serving {
    struct daemon daemon;
    struct authority authority;
    struct site site;
    char address[SETTING_SIZE];
    char tls_chain[PATH_MAX];
    char tls_key[PATH_MAX];
    struct pool pool;
    struct news news;
    struct service_host host;
    struct services services;
};

static bool choose_tls_files(const struct arguments *arguments, struct serving *serving, struct error *error)
{
    const struct authority *authority = &serving->authority;
    const char *chain = argument_value(arguments, &flag_tls_cert);
    const char *key = argument_given(arguments, &flag_tls_key) ? argument_value(arguments, &flag_tls_key) : chain;

    serving->daemon.tls_files = (struct tls_files){.chain = chain != NULL ? chain : serving->tls_chain,
                                                   .key = key != NULL ? key : serving->tls_key};
    return folder_locate(authority->folder, authority->configuration.tls_certificate, serving->tls_chain, error) &&
           folder_locate(authority->folder, authority->configuration.tls_key, serving->tls_key, error);
}

static const char *choose_address(const struct arguments *arguments, struct serving *serving)
{
    if (argument_given(arguments, &flag_listen))
        return argument_value(arguments, &flag_listen);
    if (serving->authority.configuration.listen[0] != '\0')
        return serving->authority.configuration.listen;
    snprintf(serving->address, sizeof serving->address, "%s:%u",
             bytes_is(bytes_of(serving->site.host), "::1") ? "[::1]" : "127.0.0.1", serving->site.port);
    return serving->address;
}

static void write_metrics(void *context, struct buffer *out)
{
    struct serving *serving = context;

    pool_write_metrics(&serving->pool, out);
    metrics_write_one(out, "stirca_audit_sequence", "gauge",
                      "The last entry of the audit log that the server has seen.", serving->news.sequence);
}

static void abandon(void *context)
{
    struct serving *serving = context;

    if (serving->host.fetcher != NULL)
        fetcher_abandon(serving->host.fetcher);
    pool_abandon(&serving->pool);
}

static bool start(const struct arguments *arguments, struct serving *serving, struct error *error)
{
    const struct configuration *configuration = &serving->authority.configuration;
    struct daemon *daemon = &serving->daemon;

    serving->host = (struct service_host){.pool = &serving->pool,
                                          .configuration = configuration,
                                          .passwords = &daemon->passwords.source,
                                          .news = &serving->news,
                                          .log = daemon->options.log_cause};
    daemon->duties = (struct daemon_duties){.context = serving, .write_metrics = write_metrics, .abandon = abandon};
    if (!site_parse(configuration->url, &serving->site, error) || !choose_tls_files(arguments, serving, error) ||
        !daemon_prepare(daemon, error) || !fetcher_from_arguments(arguments, &serving->host.fetcher, error) ||
        !pool_start(&serving->pool, &serving->authority, daemon->options.log, error) ||
        !services_start(&serving->host, &serving->services, error))
        return false;
    daemon->options.address = choose_address(arguments, serving);
    daemon->options.path_prefix = serving->site.path;
    daemon->options.routes = serving->services.routes.items;
    daemon->options.route_count = serving->services.routes.count;
    return daemon_listen(daemon, error);
}

static bool run(const struct arguments *arguments, struct error *error)
{
    struct serving serving = {0};

    daemon_init(&serving.daemon, arguments);

    bool ok = authority_from_arguments(arguments, &serving.authority, error) && start(arguments, &serving, error) &&
              daemon_run(&serving.daemon, serving.authority.configuration.url, error);
    daemon_stop(&serving.daemon);
    services_stop(&serving.services);
    fetcher_free(serving.host.fetcher);
    pool_stop(&serving.pool);
    authority_close(&serving.authority);
    daemon_free(&serving.daemon);
    return ok;
}

const struct command command_serve = {
    .name = "serve",
    .topic = TOPIC_OPERATING,
    .summary = "Serve chains, TN lists, CRLs, OCSP and ACME over HTTPS",
    .description =
        "It serves what was published and nothing else, and needs no CA key for that. What is issued or changed "
        "while it runs is there on the next request.\n"
        "It signs a new CRL when one is due, for each issuer whose key it can open (--password-file). It answers OCSP "
        "at /ocsp if stirca.conf turns that on, and ACME at /acme/ISSUER/directory for an issuer that `acme trust` has "
        "opened, which needs that issuer's key.\n"
        "GET /health says whether the store answers, and /metrics is for Prometheus. SIGHUP reloads the TLS "
        "certificate.",
    .example = "stirca serve --dir ca --listen 127.0.0.1:8443",
    .flags = FLAGS(&flag_dir, &flag_listen, &flag_tls_cert, &flag_tls_key, DAEMON_FLAGS, PASSWORD_FLAGS, FETCH_FLAGS),
    .run = run,
};
