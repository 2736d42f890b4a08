#include "ca/server/tls_identity.h"

#include <gnutls/x509.h>
#include <stdlib.h>

#include "policy/x509/chain.h"
#include "tnlist/base/limits.h"

/* On success the credentials own the certificates and the key's handle. */
static bool hand_over(const struct chain *chain, const char *path, struct private_key *key,
                      gnutls_certificate_credentials_t credentials, struct error *error)
{
    gnutls_pcert_st certificates[LIMIT_PATH_LENGTH];
    size_t count = 0;
    int status = 0;

    if (chain->count > LIMIT_PATH_LENGTH)
        return fail(error, REASON_INPUT_INVALID, "%s has more than %d certificates", path, LIMIT_PATH_LENGTH);
    while (status >= 0 && count < chain->count) {
        gnutls_datum_t der = datum_of(chain->items[count].der);
        status = gnutls_pcert_import_x509_raw(&certificates[count], &der, GNUTLS_X509_FMT_DER, 0);
        count += status >= 0;
    }
    /* The match is checked already. GnuTLS's own check fails after it has taken them over, unlike all others. */
    gnutls_certificate_set_flags(credentials, GNUTLS_CERTIFICATE_SKIP_KEY_CERT_MATCH);
    if (status >= 0)
        status = gnutls_certificate_set_key(credentials, NULL, 0, certificates, (int)count, key->handle);
    if (status >= 0)
        key->handle = NULL;
    while (status < 0 && count > 0)
        gnutls_pcert_deinit(&certificates[--count]);
    return crypto_check(status, REASON_INPUT_INVALID, path, error);
}

static bool load_own(const struct tls_files *files, const struct password_source *passwords,
                     struct tls_identity *identity, struct error *error)
{
    struct chain chain = {0};
    struct private_key key = {0};
    bool ok =
        chain_load(files->chain, &chain, error) && key_load(files->key, passwords, &key, error) &&
        (key_matches(&key, &chain.items[0].key) ||
         fail(error, REASON_KEY_ERROR, "%s is not the key of the first certificate in %s", files->key, files->chain)) &&
        hand_over(&chain, files->chain, &key, identity->credentials, error);

    if (ok)
        identity->not_after = chain.items[0].not_after;
    key_free(&key);
    chain_free(&chain);
    return ok;
}

static bool load_client_cas(const char *path, struct tls_identity *identity, struct error *error)
{
    struct chain cas = {0};
    bool ok = chain_load(path, &cas, error);

    for (size_t i = 0; ok && i < cas.count; i++) {
        gnutls_datum_t der = datum_of(cas.items[i].der);
        ok = crypto_check(gnutls_certificate_set_x509_trust_mem(identity->credentials, &der, GNUTLS_X509_FMT_DER),
                          REASON_INPUT_INVALID, path, error);
    }
    identity->asks_clients = true;
    chain_free(&cas);
    return ok;
}

static void destroy(struct cached *value)
{
    struct tls_identity *identity = (struct tls_identity *)value;

    if (identity->credentials != NULL)
        gnutls_certificate_free_credentials(identity->credentials);
    free(identity);
}

bool tls_identity_load(const struct tls_files *files, const struct password_source *passwords,
                       struct tls_identity **identity, struct error *error)
{
    gnutls_certificate_credentials_t credentials;

    *identity = calloc(1, sizeof **identity);
    if (*identity == NULL)
        return fail_memory(error);
    cached_init(&(*identity)->cached, destroy);
    if (gnutls_certificate_allocate_credentials(&credentials) < 0)
        return fail_memory(error);
    (*identity)->credentials = credentials;
    return load_own(files, passwords, *identity, error) &&
           (files->client_cas == NULL || load_client_cas(files->client_cas, *identity, error));
}

bool tls_identity_present(const struct tls_identity *identity, gnutls_session_t session)
{
    gnutls_certificate_server_set_request(session, identity->asks_clients ? GNUTLS_CERT_REQUEST : GNUTLS_CERT_IGNORE);
    return gnutls_credentials_set(session, GNUTLS_CRD_CERTIFICATE, identity->credentials) >= 0;
}

/* The session's own credentials may be from before a reload, so its chain is judged apart from it. */
bool tls_identity_knows_client(const struct tls_identity *identity, gnutls_session_t session)
{
    gnutls_typed_vdata_st purpose = {GNUTLS_DT_KEY_PURPOSE_OID, bytes_for_api(bytes_of(GNUTLS_KP_TLS_WWW_CLIENT)), 0};
    gnutls_x509_crt_t chain[LIMIT_PATH_LENGTH];
    gnutls_x509_trust_list_t cas;
    unsigned int presented = 0;
    unsigned int count = 0;
    unsigned int faults = 0;
    const gnutls_datum_t *ders = gnutls_certificate_get_peers(session, &presented);
    bool ok = identity->asks_clients && ders != NULL && presented > 0 && presented <= LIMIT_PATH_LENGTH;

    while (ok && count < presented) {
        ok = gnutls_x509_crt_init(&chain[count]) >= 0;
        if (ok) {
            ok = gnutls_x509_crt_import(chain[count], &ders[count], GNUTLS_X509_FMT_DER) >= 0;
            count++;
        }
    }
    gnutls_certificate_get_trust_list(identity->credentials, &cas);
    ok = ok && gnutls_x509_trust_list_verify_crt2(cas, chain, count, &purpose, 1, 0, &faults, NULL) >= 0 && faults == 0;
    while (count > 0)
        gnutls_x509_crt_deinit(chain[--count]);
    return ok;
}
