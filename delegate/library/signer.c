#include <stdlib.h>
#include <string.h>

#include "delegate/key/storage.h"
#include "delegate/library/call.h"
#include "delegate/library/context.h"
#include "delegate/sign/given.h"
#include "policy/json/parse.h"

struct stirca_signer {
    struct context context;
    struct password_source passwords;
    struct private_key key;
    struct chain chain;
    struct signer signer; /* without its trust and fetcher, which depend on the process */
    struct strings warnings;
};

struct stirca_identity {
    struct signed_call result;
};

static bool give_password(void *options, enum password_use use, const char *what, struct buffer *password,
                          struct error *error)
{
    const char *text = option_value(options, OPTION_PASSWORD);

    (void)what;
    if (text == NULL)
        return fail(error, REASON_KEY_ERROR, "the key needs a %s; give it as the option \"password\"",
                    use == PASSWORD_PIN ? "PIN" : "password");
    buffer_append_text(password, text);
    return buffer_check(password, error);
}

static bool load(stirca_signer *signer, struct error *error)
{
    stirca_options *options = signer->context.options;

    signer->passwords = (struct password_source){give_password, options};
    signer->signer = (struct signer){
        .key = &signer->key,
        .chain = &signer->chain,
        .x5u = option_value(options, OPTION_X5U),
        .embeds_chain = option_is_on(options, OPTION_X5C),
        .prefer_from = option_is_on(options, OPTION_PREFER_FROM),
        .dialling = signer->context.dialling,
    };
    return chain_load(option_value(options, OPTION_CHAIN), &signer->chain, error) &&
           key_load(option_value(options, OPTION_KEY), &signer->passwords, &signer->key, error) &&
           signer_prepare(&signer->signer, &signer->warnings, error);
}

stirca_signer *stirca_signer_new(const stirca_options *options, stirca_error **error)
{
    stirca_signer *signer = calloc(1, sizeof *signer);
    struct error failure;

    if ((signer != NULL || fail_memory(&failure)) && context_open(&signer->context, options, FOR_SIGNER, &failure) &&
        load(signer, &failure))
        return signer;
    stirca_signer_free(signer);
    return export_error(&failure, error);
}

void stirca_signer_free(stirca_signer *signer)
{
    if (signer == NULL)
        return;
    strings_free(&signer->warnings);
    signer_free(&signer->signer);
    chain_free(&signer->chain);
    key_free(&signer->key);
    context_close(&signer->context);
    free(signer);
}

/* One call on its way to sign_call. */
struct job {
    struct signer signer;
    struct strings orig;
    struct strings div;
    struct sign_request request;
};

static bool read_type(const char *name, enum passport_type *type, struct error *error)
{
    if (!check_given(name, "type", error))
        return false;
    for (*type = PASSPORT_BASE; *type < PASSPORT_TYPE_COUNT; (*type)++)
        if (strcmp(name, passport_type_names[*type]) == 0)
            return true;
    return fail(error, REASON_USAGE, "\"%.100s\" is no type of PASSporT; stirca.h lists them", name);
}

static bool read_call(const stirca_call *call, struct job *job, struct error *error)
{
    const struct dialling *dialling = &job->signer.dialling;
    struct sign_request *request = &job->request;
    struct bytes text = buffer_bytes(&call->text);
    bool diverts = passport_type_diverts(request->type);

    if (call->chain.size > 0)
        return fail(error, REASON_USAGE, "a chain is only for a call to verify; a signer has its own");
    if (call->div.count > 0 && !diverts)
        return fail(error, REASON_USAGE, "an earlier destination is for a PASSporT of type div, and this one is %s",
                    passport_type_names[request->type]);
    if (diverts && call_recognize(text) != CALL_SIP_REQUEST)
        request->original = text;
    else
        request->sip = text;

    bool ok = (setup_parties(&call->orig, dialling, &job->orig, error) || fail_in(error, "the caller")) &&
              (setup_parties(&call->dest, dialling, &request->dest, error) || fail_in(error, "the destination")) &&
              (setup_parties(&call->div, dialling, &job->div, error) || fail_in(error, "the earlier destination"));
    request->orig = item_at(&job->orig, 0);
    request->div = item_at(&job->div, 0);
    return ok;
}

static bool read_claims(const stirca_call *call, struct job *job, struct strings *warnings, struct error *error)
{
    struct json_object *claims = job->request.claims = json_object_new_object();
    struct json_object *rcd = NULL;
    bool ok = claims != NULL || fail_memory(error);

    for (size_t i = 0; ok && i < call->claim_count; i++) {
        const struct call_claim *claim = &call->claims[i];
        ok = (claim->is_json ? given_json_claim : given_text_claim)(claims, claim->name, buffer_bytes(&claim->value),
                                                                    error);
    }
    ok = ok && (call->rcd.size == 0 ||
                ((json_parse(buffer_bytes(&call->rcd), &rcd, error) || fail_in(error, "the rich call data")) &&
                 given_brand(&job->signer, rcd, RCD_SHA256, &job->request, warnings, error)));
    json_object_put(rcd);
    return ok;
}

/* The clock is read last, since a download may take a while. */
static bool sign(const stirca_signer *signer, const stirca_call *call, const char *type, struct signed_call *result,
                 struct error *error)
{
    const struct caches *caches;

    if (!context_caches(&signer->context, &caches, error))
        return false;

    struct job job = {signer->signer, .request.compact = option_is_on(signer->context.options, OPTION_COMPACT)};
    job.signer.trust = caches->trust;
    job.signer.fetcher = caches->fetcher;

    bool ok = read_type(type, &job.request.type, error) && read_call(call, &job, error) &&
              strings_add_all(&result->warnings, &signer->warnings, error) &&
              read_claims(call, &job, &result->warnings, error);
    job.request.now = library_call_time(call);
    ok = ok && sign_call(&job.signer, &job.request, result, error);
    json_object_put(job.request.claims);
    strings_free(&job.request.dest);
    strings_free(&job.div);
    strings_free(&job.orig);
    return ok;
}

stirca_identity *stirca_sign(const stirca_signer *signer, const stirca_call *call, const char *type,
                             stirca_error **error)
{
    stirca_identity *identity = calloc(1, sizeof *identity);
    struct error failure;

    if ((identity != NULL || fail_memory(&failure)) && check_given(signer, "signer", &failure) &&
        library_call_check(call, &failure) && sign(signer, call, type, &identity->result, &failure))
        return identity;
    stirca_identity_free(identity);
    return export_error(&failure, error);
}

const char *stirca_identity_value(const stirca_identity *identity)
{
    return identity != NULL ? buffer_text(&identity->result.identity) : NULL;
}

const char *stirca_identity_request(const stirca_identity *identity, size_t *size)
{
    size_t known = identity != NULL ? identity->result.sip.size : 0;

    if (size != NULL)
        *size = known;
    return known > 0 ? buffer_text(&identity->result.sip) : NULL;
}

const char *stirca_identity_warning(const stirca_identity *identity, size_t index)
{
    return identity != NULL ? item_at(&identity->result.warnings, index) : NULL;
}

void stirca_identity_free(stirca_identity *identity)
{
    if (identity != NULL)
        signed_call_free(&identity->result);
    free(identity);
}
