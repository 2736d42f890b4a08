#include "ca/server/tls_identity.h"

#include "policy/x509/chain.h"

static bool import_chain(const struct chain *chain, const char *path, struct tls_identity *identity,
                         struct error *error)
{
    if (chain->count > TLS_MOST_CERTIFICATES)
        return fail(error, REASON_INPUT_INVALID, "%s has more than %d certificates", path, TLS_MOST_CERTIFICATES);
    for (; identity->count < chain->count; identity->count++) {
        gnutls_datum_t der = datum_of(chain->items[identity->count].der);
        if (!crypto_check(
                gnutls_pcert_import_x509_raw(&identity->certificates[identity->count], &der, GNUTLS_X509_FMT_DER, 0),
                REASON_INPUT_INVALID, path, error))
            return false;
    }
    identity->not_after = chain->items[0].not_after;
    return true;
}

bool tls_identity_load(const char *chain_path, const char *key_location, const struct password_source *passwords,
                       struct tls_identity *identity, struct error *error)
{
    struct chain chain = {0};
    bool ok =
        chain_load(chain_path, &chain, error) && key_load(key_location, passwords, &identity->key, error) &&
        (key_matches(&identity->key, &chain.items[0].key) ||
         fail(error, REASON_KEY_ERROR, "%s is not the key of the first certificate in %s", key_location, chain_path)) &&
        import_chain(&chain, chain_path, identity, error);

    chain_free(&chain);
    return ok;
}

void tls_identity_free(struct tls_identity *identity)
{
    while (identity->count > 0)
        gnutls_pcert_deinit(&identity->certificates[--identity->count]);
    key_free(&identity->key);
}
