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

const struct signer_names *credential_signer_names(const struct credential *credential)
{
    return &credential->names;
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

bool credential_has_list(const struct credential *credential, size_t index)
{
    return index >= credential->path.length || !credential->scope.levels[index].is_incomplete;
}

uint64_t credential_number_count(const struct credential *credential)
{
    const struct scope_level *level = &credential->scope.levels[0];
    uint64_t count = 0;

    for (size_t i = 0; i < level->part_count; i++) {
        if (level->parts[i]->spcs.count > 0)
            return CREDENTIAL_UNCOUNTED;
        count += tn_set_size(&level->parts[i]->numbers);
    }
    return count;
}

bool credential_still_holds(const struct credential *credential, int64_t now)
{
    bool holds = moment_spans(&credential->inquiry.moment, now) && !inquiry_is_outdated(&credential->inquiry);

    if (holds)
        inquiry_touch(&credential->inquiry);
    return holds;
}

void credential_release(struct credential *credential)
{
    cached_release((struct cached *)credential);
}
