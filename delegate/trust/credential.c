#include "delegate/trust/credential.h"

#include "delegate/trust/domain.h"
#include "delegate/trust/judge.h"

bool credential_check_scope(const struct credential *credential, struct strings *warnings, struct error *error)
{
    return ruling_repeat(&credential->on_scope, warnings, error);
}

bool credential_check_number(const struct credential *credential, const char *number, struct strings *warnings,
                             struct error *error)
{
    return credential_check_scope(credential, warnings, error) &&
           scope_check_number(&credential->scope, number, warnings, error);
}

bool credential_check_uri(const struct credential *credential, const char *uri, struct error *error)
{
    if (credential->step == CREDENTIAL_DONE)
        return domain_check_uri(&credential->path, uri, error);
    *error = credential->on_chain.failure;
    return false;
}

const struct certificate *credential_signer(const struct credential *credential)
{
    return credential != NULL ? credential->signer : NULL;
}

gnutls_pubkey_t credential_key(const struct credential *credential)
{
    return credential->key;
}

enum revocation_status credential_revocation_status(const struct credential *credential)
{
    return credential->revocation;
}

size_t credential_path_length(const struct credential *credential)
{
    return credential != NULL ? credential->path.length : 0;
}

const struct certificate *credential_path_at(const struct credential *credential, size_t index)
{
    return credential->path.items[index];
}

void credential_release(struct credential *credential)
{
    cached_release((struct cached *)credential);
}
