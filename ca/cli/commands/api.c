#include <stdio.h>
#include <time.h>

#include "ca/api/atis.h"
#include "ca/api/survey.h"
#include "ca/cli/daemon.h"
#include "ca/cli/flags/call.h"
#include "ca/cli/flags/trust.h"
#include "ca/cli/output.h"
#include "ca/server/bearer.h"
#include "tnlist/base/limits.h"

#define DEFAULT_ADDRESS "127.0.0.1:8080"

static const struct flag flag_listen = {"listen", "ADDRESS:PORT", FLAG_OPTIONAL,
                                        "Where to listen (" DEFAULT_ADDRESS ")"};
static const struct flag flag_credentials = {"credentials", "FOLDER", FLAG_OPTIONAL,
                                             "Sign with these: NAME.pem, NAME.key and NAME.x5u for each"};
static const struct flag flag_token_file = {"token-file", "FILE", FLAG_OPTIONAL,
                                            "The bearer tokens that may sign, one a line"};
static const struct flag flag_client_ca = {"client-ca", "FILE", FLAG_OPTIONAL,
                                           "The CAs whose TLS client certificates may sign"};
static const struct flag flag_tls_cert = {"tls-cert", "FILE", FLAG_OPTIONAL,
                                          "Serve HTTPS, with this certificate chain"};
static const struct flag flag_no_tls = {"no-tls", NULL, FLAG_OPTIONAL, "Allow plain HTTP beyond loopback"};
static const struct flag flag_max_age = {"max-age", "DURATION", FLAG_OPTIONAL,
                                         "How far iat and time may be from now, either way; by default 60s"};
static const struct flag flag_legacy = {"legacy", NULL, FLAG_OPTIONAL,
                                        "Accept the forms of draft-ietf-stir-passport-04"};
static const struct flag flag_fetch_rcd = {"fetch-rcd", NULL, FLAG_OPTIONAL,
                                           "Fetch linked logos and jCards, and compare their digests"};

struct serving {
    struct daemon daemon;
    struct api api;
    struct fetcher *offline_fetcher;
    struct survey survey;
    struct http_route routes[API_MOST_ROUTES];
};

/* What signing needs, on its way into service. */
struct signing_files {
    struct wallet *wallet;
    struct cached *tokens;
};

static bool check_needs(const struct arguments *arguments, const struct flag *flag, const struct flag *needed,
                        struct error *error)
{
    return !argument_given(arguments, flag) || argument_given(arguments, needed) ||
           fail(error, REASON_USAGE, "--%s needs --%s", flag->name, needed->name);
}

static bool check_usage(const struct arguments *arguments, struct error *error)
{
    bool signs = argument_given(arguments, &flag_credentials);

    if (!signs && !argument_given(arguments, &flag_trust_anchors))
        return fail(error, REASON_USAGE, "give --trust to verify, --credentials to sign, or both");
    if (signs && !argument_given(arguments, &flag_token_file) && !argument_given(arguments, &flag_client_ca))
        return fail(
            error, REASON_USAGE,
            "anyone could sign; say who may with --token-file (`openssl rand -hex 32` makes a token) or --client-ca");
    return check_needs(arguments, &flag_token_file, &flag_credentials, error) &&
           check_needs(arguments, &flag_client_ca, &flag_credentials, error) &&
           check_needs(arguments, &flag_client_ca, &flag_tls_cert, error) &&
           check_needs(arguments, &flag_tls_key, &flag_tls_cert, error) &&
           arguments_exclusive(arguments, &flag_tls_cert, &flag_no_tls, error);
}

static bool read_signing_files(struct daemon *daemon, struct signing_files *files, struct strings *warnings,
                               struct error *error)
{
    const char *folder = argument_value(daemon->arguments, &flag_credentials);
    const char *token_file = argument_value(daemon->arguments, &flag_token_file);

    return (token_file == NULL || bearer_load(token_file, &files->tokens, warnings, error)) &&
           (folder == NULL || wallet_load(folder, &daemon->passwords.source, &files->wallet, warnings, error));
}

static bool rank(struct serving *serving, struct wallet *wallet, struct error *error)
{
    struct wallet *previous = (struct wallet *)current_get(&serving->api.wallet);
    bool ok = wallet == NULL || survey_rank(&serving->survey, wallet, previous, time(NULL), error);

    cached_release((struct cached *)previous);
    return ok;
}

/* Puts them into service if all went well, and lets go of them. */
static bool finish_signing_files(struct api *api, struct signing_files *files, bool ok)
{
    if (ok) {
        current_replace(&api->wallet, (struct cached *)files->wallet);
        current_replace(&api->tokens, files->tokens);
    }
    cached_release((struct cached *)files->wallet);
    cached_release(files->tokens);
    return ok;
}

static bool reload(void *context, struct strings *warnings, struct error *error)
{
    struct serving *serving = context;
    struct trust_files trust_files = trust_files_from_arguments(serving->daemon.arguments);
    struct signing_files files = {0};
    bool ok = read_signing_files(&serving->daemon, &files, warnings, error) && rank(serving, files.wallet, error) &&
              trust_reload(serving->api.verifier.trust, &trust_files, error);

    return finish_signing_files(&serving->api, &files, ok);
}

static void tick(void *context, int64_t now)
{
    struct serving *serving = context;
    struct wallet *wallet = (struct wallet *)current_get(&serving->api.wallet);

    if (wallet != NULL)
        survey_refresh(&serving->survey, wallet, now);
    cached_release((struct cached *)wallet);
}

static void write_metrics(void *context, struct buffer *out)
{
    api_write_metrics(&((struct serving *)context)->api, out);
}

static void abandon(void *context)
{
    struct fetcher *fetcher = ((struct serving *)context)->api.verifier.fetcher;

    if (fetcher != NULL)
        fetcher_abandon(fetcher);
}

static bool read_verifier(const struct arguments *arguments, struct verifier *verifier, struct error *error)
{
    verifier->freshness = DEFAULT_FRESHNESS_SECONDS;
    verifier->legacy = argument_given(arguments, &flag_legacy);
    verifier->prefer_from = argument_given(arguments, &flag_prefer_from);
    return argument_duration(arguments, &flag_max_age, &verifier->freshness, error) &&
           dialling_from_arguments(arguments, &verifier->dialling, error) &&
           trust_from_arguments(arguments, &verifier->fetcher, &verifier->trust, error);
}

static bool open_sources(struct serving *serving, struct error *error)
{
    const struct verifier *verifier = &serving->api.verifier;
    struct trust_options options = {.shaken = trust_get_options(verifier->trust).shaken};

    serving->survey.trust = verifier->trust;
    serving->survey.fetcher = verifier->fetcher;
    serving->survey.log = serving->daemon.options.log;
    return fetcher_new(&(struct fetch_options){.offline = true}, &serving->offline_fetcher, error) &&
           trust_new(options, &(struct trust_files){0}, serving->offline_fetcher, &serving->survey.offline_trust,
                     error);
}

static void configure(const struct arguments *arguments, struct serving *serving)
{
    struct daemon *daemon = &serving->daemon;
    const char *address = argument_value(arguments, &flag_listen);
    const char *chain = argument_value(arguments, &flag_tls_cert);
    const char *key = argument_value(arguments, &flag_tls_key);

    daemon_init(daemon, arguments);
    serving->api = (struct api){.wallet = CURRENT_NONE, .tokens = CURRENT_NONE, .log = daemon->options.log_cause};
    serving->api.verifier.fetch_rcd = argument_given(arguments, &flag_fetch_rcd);
    daemon->tls_files =
        (struct tls_files){chain, key != NULL ? key : chain, argument_value(arguments, &flag_client_ca)};
    daemon->duties = (struct daemon_duties){
        .context = serving, .reload = reload, .tick = tick, .write_metrics = write_metrics, .abandon = abandon};
    daemon->options.address = address != NULL ? address : DEFAULT_ADDRESS;
    daemon->options.loopback_only = chain == NULL && !argument_given(arguments, &flag_no_tls);
    daemon->options.request_ids = true;
    daemon->options.deals_connections = true;
    daemon->options.write_refusal = atis_write_refusal;
    daemon->options.routes = serving->routes;
    daemon->options.route_count = api_list_routes(&serving->api, argument_given(arguments, &flag_credentials),
                                                  argument_given(arguments, &flag_trust_anchors), serving->routes);
}

static bool load(const struct arguments *arguments, struct serving *serving, struct error *error)
{
    struct signing_files files = {0};
    struct strings warnings = {0};
    bool ok = read_signing_files(&serving->daemon, &files, &warnings, error) &&
              daemon_prepare(&serving->daemon, error) && read_verifier(arguments, &serving->api.verifier, error) &&
              open_sources(serving, error) && rank(serving, files.wallet, error);

    print_warnings(&warnings);
    strings_free(&warnings);
    return finish_signing_files(&serving->api, &files, ok);
}

static bool run(const struct arguments *arguments, struct error *error)
{
    struct serving serving = {.survey = SURVEY_NONE};
    char url[sizeof "https://" + LISTEN_ADDRESS_SIZE];

    configure(arguments, &serving);

    bool ok =
        check_usage(arguments, error) && load(arguments, &serving, error) && daemon_listen(&serving.daemon, error);
    snprintf(url, sizeof url, "%s://%s", argument_given(arguments, &flag_tls_cert) ? "https" : "http",
             serving.daemon.server.address);
    ok = ok && daemon_run(&serving.daemon, url, error);
    daemon_stop(&serving.daemon);
    survey_stop(&serving.survey);
    current_replace(&serving.api.wallet, NULL);
    current_replace(&serving.api.tokens, NULL);
    trust_free(serving.survey.offline_trust);
    fetcher_free(serving.offline_fetcher);
    trust_free(serving.api.verifier.trust);
    fetcher_free(serving.api.verifier.fetcher);
    daemon_free(&serving.daemon);
    return ok;
}

const struct command command_api = {
    .name = "api",
    .topic = TOPIC_CALLS,
    .summary = "Sign and verify calls for a switch, over HTTP",
    .description =
        "With --credentials it answers POST /stir/v1/signing, and with --trust POST /stir/v1/verification, both as "
        "ATIS-1000082 has them. POST /stirca/v1/verify takes any type of token or a SIP request and returns what "
        "`verify --json` does.\n"
        "It signs with the narrowest credential that covers the caller, for a client with a bearer token or a "
        "certificate. It holds no CA key. SIGHUP reloads the trust, the CRLs, the credentials, the tokens and the TLS "
        "files.",
    .example = "stirca api --trust root.pem --credentials credentials --token-file tokens.txt",
    .flags = FLAGS(&flag_listen, &flag_credentials, &flag_token_file, &flag_client_ca, &flag_tls_cert, &flag_tls_key,
                   &flag_no_tls, TRUST_FLAGS, &flag_max_age, &flag_legacy, &flag_fetch_rcd, PARTY_FLAGS, DAEMON_FLAGS,
                   VERIFIER_FETCH_FLAGS, PASSWORD_FLAGS),
    .run = run,
};
