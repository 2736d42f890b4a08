#include "delegate/library/verifier.h"

#include <stdlib.h>

#include "delegate/library/call.h"
#include "tnlist/base/limits.h"

struct shared_verifier {
    atomic_size_t references;
    struct context context;
    struct verifier verifier; /* without its trust and fetcher, which depend on the process */
};

struct stirca_verifier {
    struct shared_verifier *shared;
};

static bool load(struct shared_verifier *shared, const stirca_options *options, struct error *error)
{
    shared->references = 1;
    if (!context_open(&shared->context, options, FOR_VERIFIER, error))
        return false;
    shared->verifier = (struct verifier){
        .freshness = DEFAULT_FRESHNESS_SECONDS,
        .dialling = shared->context.dialling,
        .legacy = option_is_on(options, OPTION_LEGACY),
        .fetch_rcd = option_is_on(options, OPTION_FETCH_RCD),
        .prefer_from = option_is_on(options, OPTION_PREFER_FROM),
    };
    return option_duration(options, OPTION_MAX_AGE, &shared->verifier.freshness, error);
}

stirca_verifier *stirca_verifier_new(const stirca_options *options, stirca_error **error)
{
    stirca_verifier *verifier = malloc(sizeof *verifier);
    struct error failure;

    if (verifier != NULL)
        verifier->shared = calloc(1, sizeof *verifier->shared);
    if (((verifier != NULL && verifier->shared != NULL) || fail_memory(&failure)) &&
        load(verifier->shared, options, &failure))
        return verifier;
    stirca_verifier_free(verifier);
    return export_error(&failure, error);
}

bool stirca_verifier_reload(const stirca_verifier *verifier, stirca_error **error)
{
    const struct caches *caches;
    struct error failure;
    bool ok = check_given(verifier, "verifier", &failure) &&
              context_caches(&verifier->shared->context, &caches, &failure) &&
              trust_reload(caches->trust, &verifier->shared->context.setup.files, &failure);

    if (!ok)
        export_error(&failure, error);
    return ok;
}

void shared_verifier_release(struct shared_verifier *shared)
{
    if (shared == NULL || --shared->references > 0)
        return;
    context_close(&shared->context);
    free(shared);
}

void stirca_verifier_free(stirca_verifier *verifier)
{
    if (verifier != NULL)
        shared_verifier_release(verifier->shared);
    free(verifier);
}

/* These would only seem to be checked. */
static bool check_verifiable(const stirca_call *call, struct error *error)
{
    if (call->dest.count > 1)
        return fail(error, REASON_USAGE, "a call to verify has one destination, and this has %zu", call->dest.count);
    return (call->div.count == 0 && call->claim_count == 0 && call->rcd.size == 0) ||
           fail(error, REASON_USAGE, "claims, rich call data and an earlier destination are only for a call to sign");
}

static bool judge(const struct shared_verifier *shared, const stirca_call *call, stirca_verdict *verdict,
                  struct error *error)
{
    struct verifier verifier = shared->verifier;
    const struct caches *caches;
    struct strings caller = {0};
    struct strings callee = {0};

    buffer_append(&verdict->text, buffer_bytes(&call->text));

    bool ok = buffer_check(&verdict->text, error) && context_caches(&shared->context, &caches, error) &&
              (setup_parties(&call->orig, &verifier.dialling, &caller, error) || fail_in(error, "the caller")) &&
              (setup_parties(&call->dest, &verifier.dialling, &callee, error) || fail_in(error, "the destination"));
    if (ok) {
        struct verify_request request = {buffer_bytes(&verdict->text), item_at(&caller, 0), item_at(&callee, 0),
                                         library_call_time(call)};
        verifier.trust = caches->trust;
        verifier.fetcher = caches->fetcher;
        verifier.chain = buffer_bytes(&call->chain);
        ok = verify_call(&verifier, &request, &verdict->verdict, error);
    }
    strings_free(&callee);
    strings_free(&caller);
    return ok;
}

stirca_verdict *stirca_verify(const stirca_verifier *verifier, const stirca_call *call, stirca_error **error)
{
    stirca_verdict *verdict = calloc(1, sizeof *verdict);
    struct error failure;

    if ((verdict != NULL || fail_memory(&failure)) && check_given(verifier, "verifier", &failure) &&
        library_call_check(call, &failure) && check_verifiable(call, &failure) &&
        judge(verifier->shared, call, verdict, &failure) && library_verdict_complete(verdict, &failure)) {
        verdict->verifier = verifier->shared;
        verdict->verifier->references++;
        return verdict;
    }
    stirca_verdict_free(verdict);
    return export_error(&failure, error);
}
