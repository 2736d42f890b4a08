#include "delegate/library/context.h"

#include <pthread.h>
#include <stdlib.h>

struct current {
    _Atomic(struct caches *) caches;
};

/* Differs from that of every ancestor, which a process ID need not. */
static atomic_uint this_process = 1;
static pthread_once_t fork_watch = PTHREAD_ONCE_INIT;
static bool is_watching_forks;

static void count_fork(void)
{
    this_process++;
}

static void watch_forks(void)
{
    is_watching_forks = pthread_atfork(NULL, NULL, count_fork) == 0;
}

/* False if they are an ancestor's. */
static bool claim(struct caches *caches)
{
    unsigned int owner = caches->process;

    return (owner == 0 && atomic_compare_exchange_strong(&caches->process, &owner, this_process)) ||
           owner == this_process;
}

/* An ancestor's are left as they are: a lock may be held in them, by a thread that this process does not have. */
static void caches_free(struct caches *caches)
{
    if (caches == NULL || !claim(caches))
        return;
    trust_free(caches->trust);
    fetcher_free(caches->fetcher);
    free(caches);
}

/* Of several threads that try at once, one succeeds and the others drop theirs. */
static bool replace_caches(const struct context *context, struct caches *old, struct error *error)
{
    struct caches *made = calloc(1, sizeof *made);
    bool ok = (made != NULL || fail_memory(error)) && setup_trust(&context->setup, &made->fetcher, &made->trust, error);

    if (!ok || !atomic_compare_exchange_strong(&context->current->caches, &old, made))
        caches_free(made);
    return ok;
}

static bool read_setup(const stirca_options *options, struct setup *setup, struct error *error)
{
    setup->fetch = (struct fetch_options){
        .offline = option_is_on(options, OPTION_OFFLINE),
        .allow_http_x5u = option_is_on(options, OPTION_ALLOW_HTTP),
        .allowed_hosts = options->values[OPTION_ALLOW_HOST],
        .tls_ca = option_value(options, OPTION_TLS_CA),
        .proxy = option_value(options, OPTION_PROXY),
        .cache_folder = option_value(options, OPTION_CACHE_DIR),
    };
    setup->files = (struct trust_files){
        .anchors = options->values[OPTION_TRUST],
        .third_party_anchors = options->values[OPTION_THIRD_PARTY_TRUST],
        .intermediates = options->values[OPTION_INTERMEDIATES],
        .crls = options->values[OPTION_CRL],
        .crl_signers = options->values[OPTION_CRL_SIGNER],
        .spc_map = option_value(options, OPTION_SPC_MAP),
    };
    setup->resources = options->values[OPTION_RESOURCE];
    setup->profile = option_value(options, OPTION_PROFILE);
    setup->strict = option_is_on(options, OPTION_STRICT);
    return option_duration(options, OPTION_FETCH_TIMEOUT, &setup->fetch.chain_timeout, error) &&
           option_duration(options, OPTION_LIST_TIMEOUT, &setup->fetch.list_timeout, error);
}

static bool read_dialling(const stirca_options *options, struct dialling *dialling, struct error *error)
{
    const char *country_code = option_value(options, OPTION_COUNTRY_CODE);
    const char *trunk_prefix = option_value(options, OPTION_TRUNK_PREFIX);

    if (country_code != NULL)
        return dialling_choose(country_code, trunk_prefix, dialling, error);
    return trunk_prefix == NULL || fail(error, REASON_USAGE, "the option \"trunk-prefix\" needs \"country-code\"");
}

bool context_open(struct context *context, const stirca_options *options, enum option_user user, struct error *error)
{
    pthread_once(&fork_watch, watch_forks);
    context->current = calloc(1, sizeof *context->current);
    if (context->current == NULL || !is_watching_forks)
        return fail_memory(error);
    return options_copy(options, user, &context->options, error) &&
           read_setup(context->options, &context->setup, error) &&
           read_dialling(context->options, &context->dialling, error) && replace_caches(context, NULL, error);
}

bool context_caches(const struct context *context, const struct caches **caches, struct error *error)
{
    struct caches *current = context->current->caches;

    for (; !claim(current); current = context->current->caches)
        if (!replace_caches(context, current, error))
            return fail_in(error, "after a fork");
    *caches = current;
    return true;
}

void context_close(struct context *context)
{
    if (context->current != NULL)
        caches_free(context->current->caches);
    free(context->current);
    stirca_options_free(context->options);
}
