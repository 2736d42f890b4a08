#include "delegate/trust/judge.h"

#include <stdlib.h>

#include "delegate/trust/path_search.h"
#include "delegate/trust/revocation.h"
#include "policy/x509/oid.h"
#include "tnlist/base/pem.h"
#include "tnlist/base/text.h"

static bool read_chain(struct bytes content, struct chain *presented, struct error *error)
{
    struct buffer der = {0};
    struct bytes one;
    bool ok = pem_extract(content, "CERTIFICATE", &der, error);

    for (struct bytes rest = buffer_bytes(&der); ok && der_read_encoding(&rest, DER_SEQUENCE, &one);)
        if (presented->count == LIMIT_PATH_LENGTH)
            ok = fail(error, REASON_CHAIN_UNTRUSTED, "the chain has more certificates than the limit of %d",
                      LIMIT_PATH_LENGTH);
        else
            ok = chain_add(presented, one, error) || fail_in(error, "certificate %zu", presented->count + 1);
    buffer_free(&der);
    return ok || (error->reason != REASON_CHAIN_UNTRUSTED &&
                  fail_as(error, REASON_CERTIFICATE_INVALID, "the chain cannot be read"));
}

/* Not by name_brief, whose words for a lack of memory would stay in the cache. */
static bool find_signer(struct credential *credential, struct error *error)
{
    const struct certificate *signer = credential->signer = chain_signer(&credential->presented);
    struct signer_names *names = &credential->names;
    struct buffer common = {0};
    bool has_common_name = name_attribute(&signer->subject, OID_COMMON_NAME, &common) > 0;

    name_format(&signer->subject, &names->subject);
    name_format(&signer->issuer, &names->issuer);
    text_excerpt(buffer_bytes(has_common_name ? &common : &names->subject), names->brief, sizeof names->brief);

    bool ok =
        buffer_check(&common, error) && buffer_check(&names->subject, error) && buffer_check(&names->issuer, error);
    buffer_free(&common);
    return ok;
}

static bool find_path(struct credential *credential, enum credential_role role, struct error *error)
{
    const struct material *material = credential->inquiry.material;
    struct path_sources sources = {&credential->presented, &material->intermediates, &material->anchors, "--trust"};

    if (role == ROLE_THIRD_PARTY) {
        sources.anchors = &material->third_party_anchors;
        sources.anchor_flag = "--third-party-trust";
    } else if (role == ROLE_OWN_CHAIN) {
        sources.anchors = NULL;
    }
    return path_search(sources, &credential->inquiry.moment, &credential->path, error) &&
           (path_check_order(&credential->path, &credential->presented, error) ||
            inquiry_tolerate(&credential->inquiry, &credential->on_chain.warnings, error));
}

static bool check_signer(struct credential *credential, enum credential_role role, struct error *error)
{
    const struct certificate *signer = credential->signer;
    struct strings *warnings = &credential->on_chain.warnings;
    bool shaken = credential->inquiry.options.shaken && role != ROLE_THIRD_PARTY;
    const char *name = credential->names.brief;

    if (role == ROLE_CHAIN_ALONE && signer->is_ca)
        return add_warning(warnings, error, "\"%s\" is a CA certificate, which signs no PASSporT", name);
    if (role == ROLE_CHAIN_ALONE && !certificate_has_tn_list(signer) &&
        !add_warning(warnings, error, "\"%s\" has no TN list, so it signs for no number", name))
        return false;
    if (!path_check_signer(&credential->path, shaken, warnings, error))
        return false;

    gnutls_pubkey_t key;
    if (!public_key_import(&signer->key, &key, error))
        return fail_as(error, REASON_CERTIFICATE_INVALID, "the key of \"%s\" cannot be used", name);
    credential->key = key;
    return true;
}

static bool check_chain(struct credential *credential, struct bytes chain, enum credential_role role,
                        struct error *error)
{
    credential->step = CREDENTIAL_PATH;
    if (!read_chain(chain, &credential->presented, error) || !find_signer(credential, error) ||
        !find_path(credential, role, error) || !check_signer(credential, role, error))
        return false;
    credential->step = CREDENTIAL_REVOCATION;
    if (role != ROLE_OWN_CHAIN && !revocation_check(&credential->path, &credential->inquiry, &credential->revocation,
                                                    &credential->on_chain.warnings, error))
        return false;
    credential->step = CREDENTIAL_DONE;
    return true;
}

static bool check_scope(struct credential *credential, enum credential_role role, struct error *error)
{
    if (role == ROLE_THIRD_PARTY)
        return fail(error, REASON_NUMBER_NOT_AUTHORIZED,
                    "a third party has no authority over a caller (RFC 9795 section 10)");
    return scope_establish(&credential->scope, &credential->path, &credential->inquiry, role == ROLE_OWN_CHAIN,
                           &credential->on_scope.warnings, error);
}

static void destroy(struct cached *value)
{
    struct credential *credential = (struct credential *)value;

    strings_free(&credential->on_scope.warnings);
    strings_free(&credential->on_chain.warnings);
    if (credential->key != NULL)
        gnutls_pubkey_deinit(credential->key);
    buffer_free(&credential->names.issuer);
    buffer_free(&credential->names.subject);
    chain_free(&credential->presented);
    inquiry_free(&credential->inquiry);
    free(credential);
}

/* A parsed certificate takes its DER, about twice that for the lists decoded from it, and its extensions. */
static size_t weigh(const struct credential *credential)
{
    size_t size = sizeof *credential + credential->names.subject.capacity + credential->names.issuer.capacity;

    for (size_t i = 0; i < credential->presented.count; i++) {
        const struct certificate *certificate = &credential->presented.items[i];
        size += sizeof *certificate + 3 * certificate->der.size +
                certificate->extensions.count * sizeof *certificate->extensions.items;
    }
    return size;
}

struct credential *judge_chain(struct bytes chain, enum credential_role role, struct inquiry inquiry)
{
    struct credential *credential = calloc(1, sizeof *credential);
    struct error error = {0};

    if (credential == NULL) {
        inquiry_free(&inquiry);
        return NULL;
    }
    cached_init(&credential->cached, destroy);
    credential->inquiry = inquiry;
    if (!check_chain(credential, chain, role, &error))
        credential->on_chain.failure = credential->on_scope.failure = error;
    else if (!check_scope(credential, role, &error))
        credential->on_scope.failure = error;
    if (credential->on_scope.failure.reason == REASON_OUT_OF_MEMORY) {
        destroy(&credential->cached);
        return NULL;
    }
    credential->cached.size = weigh(credential);
    return credential;
}

bool ruling_repeat(const struct ruling *ruling, struct strings *warnings, struct error *error)
{
    for (size_t i = 0; i < ruling->warnings.count; i++)
        if (!strings_contain(warnings, ruling->warnings.items[i]) &&
            !strings_add(warnings, bytes_of(ruling->warnings.items[i]), error))
            return false;
    if (ruling->failure.reason != REASON_NONE)
        *error = ruling->failure;
    return ruling->failure.reason == REASON_NONE;
}
