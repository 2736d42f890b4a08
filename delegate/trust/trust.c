#include "delegate/trust/trust.h"

#include <pthread.h>
#include <stdlib.h>

#include "delegate/trust/judge.h"
#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"

struct trust {
    struct trust_options options;
    struct fetcher *fetcher;
    struct cache *credentials; /* by role and the chain's bytes, wherever those came from */
    pthread_mutex_t lock;      /* for `material` */
    struct material *material;
};

struct lookup {
    struct trust *trust;
    int64_t now;
};

static struct cached *load_credential(struct cache_key key, struct cached *previous, void *context)
{
    const struct lookup *lookup = context;
    struct trust *trust = lookup->trust;
    struct inquiry inquiry = {.options = trust->options, .fetcher = trust->fetcher, .moment = moment_at(lookup->now)};

    (void)previous;
    pthread_mutex_lock(&trust->lock);
    inquiry.material = (struct material *)cached_retain(&trust->material->cached);
    pthread_mutex_unlock(&trust->lock);
    return (struct cached *)judge_chain(key.bytes, (enum credential_role)key.kind, inquiry);
}

/* A call that began after a reload must not take a verdict that was under way before it. */
static bool credential_suits(const struct cached *value, const void *context)
{
    const struct inquiry *inquiry = &((const struct credential *)value)->inquiry;
    const struct lookup *lookup = context;

    return moment_spans(&inquiry->moment, lookup->now) && inquiry->material->cached.expires == CACHE_NEVER;
}

static bool credential_is_outdated(const struct cached *value)
{
    return inquiry_is_outdated(&((const struct credential *)value)->inquiry);
}

bool trust_new(struct trust_options options, const struct trust_files *files, struct fetcher *fetcher,
               struct trust **trust, struct error *error)
{
    struct cache_rules rules = {
        .most_entries = LIMIT_CACHED_CREDENTIALS,
        .most_bytes = LIMIT_CACHED_CREDENTIALS_SIZE,
        .load = load_credential,
        .suits = credential_suits,
        .is_outdated = credential_is_outdated,
    };

    *trust = malloc(sizeof **trust);
    if (*trust == NULL)
        return fail_memory(error);
    **trust = (struct trust){options, fetcher, cache_new(rules), PTHREAD_MUTEX_INITIALIZER, NULL};
    return ((*trust)->credentials != NULL || fail_memory(error)) && material_load(files, &(*trust)->material, error);
}

bool trust_reload(struct trust *trust, const struct trust_files *files, struct error *error)
{
    struct material *material;

    if (!material_load(files, &material, error))
        return false;
    pthread_mutex_lock(&trust->lock);
    struct material *old = trust->material;
    trust->material = material;
    old->cached.expires = 0;
    pthread_mutex_unlock(&trust->lock);
    cache_clear(trust->credentials);
    cached_release(&old->cached);
    return true;
}

struct trust_options trust_get_options(const struct trust *trust)
{
    return trust->options;
}

void trust_free(struct trust *trust)
{
    if (trust == NULL)
        return;
    cache_free(trust->credentials);
    cached_release((struct cached *)trust->material);
    pthread_mutex_destroy(&trust->lock);
    free(trust);
}

static bool look_up(struct trust *trust, const struct credential_query *query, struct bytes chain,
                    struct credential **credential, struct error *error)
{
    struct lookup lookup = {trust, query->now};
    char limit[SIZE_TEXT_SIZE];

    if (chain.size > LIMIT_CHAIN_SIZE)
        return fail(error, REASON_CHAIN_UNTRUSTED, "the chain is larger than the limit of %s",
                    size_format(LIMIT_CHAIN_SIZE, limit));
    *credential =
        (struct credential *)cache_get(trust->credentials, (struct cache_key){(int)query->role, chain}, &lookup);
    if (*credential == NULL)
        return fail_memory(error);
    inquiry_touch(&(*credential)->inquiry);
    return true;
}

bool credential_obtain(struct trust *trust, const struct credential_query *query, struct credential **credential,
                       enum credential_step *step, struct strings *warnings, struct error *error)
{
    struct document *document = NULL;
    bool ok = query->chain.size > 0 || query->url == NULL ||
              (fetcher_document(trust->fetcher, FETCH_CHAIN, query->url, &document, error) &&
               document_check(document, warnings, error));

    *credential = NULL;
    *step = ok ? CREDENTIAL_PATH : CREDENTIAL_FETCH;
    ok = ok && look_up(trust, query, document != NULL ? buffer_bytes(&document->response.body) : query->chain,
                       credential, error);
    document_release(document);
    if (ok)
        *step = (*credential)->step;
    return ok && ruling_repeat(&(*credential)->on_chain, warnings, error);
}
