#include "ca/revoke/crl_refresh.h"

#include <stdlib.h>

#include "ca/revoke/crl_writer.h"
#include "tnlist/base/timestamp.h"

#define LONGEST_OVERDUE (30 * SECONDS_PER_DAY)

enum crl_state crl_state_at(const struct crl_row *crl, int64_t now)
{
    int64_t life = crl->next_update - crl->this_update;
    int64_t left = crl->next_update - now;

    if (crl->outdated)
        return CRL_STATE_OUTDATED;
    if (left <= 0)
        return CRL_STATE_LAPSED;
    if (crl->this_update > now + CRL_CLOCK_TOLERANCE)
        return CRL_STATE_EARLY;
    if (left < life / 4 && left < LONGEST_OVERDUE)
        return CRL_STATE_OVERDUE;
    return left <= life / 2 ? CRL_STATE_DUE : CRL_STATE_FRESH;
}

bool crl_is_due(const struct issuer *issuer, const struct crl_row *crl, int64_t now)
{
    return issuer_signs_crls(issuer) && crl_state_at(crl, now) != CRL_STATE_FRESH &&
           (crl->outdated || now <= issuer->path.items[0].not_after);
}

bool crl_refresh(struct authority *authority, struct issuer *issuer, struct keyring *keyring, int64_t now,
                 struct error *error)
{
    struct store *store = authority->store;

    return crl_check_signer(issuer, error) && keyring_unlock(keyring, authority, issuer, error) &&
           store_finish(store, store_begin(store, STORE_WRITE, error) && crl_sign_next(authority, issuer, now, error),
                        error);
}

bool crl_read_row(struct store *store, const struct issuer *issuer, struct crl_row *crl, struct error *error)
{
    return crls_read(store, issuer->row.id, crl, NULL, error) &&
           (crl->number != 0 || !issuer_signs_crls(issuer) ||
            crls_has_revocations(store, issuer->row.id, &crl->outdated, error));
}

bool crl_each_issuer(struct authority *authority, issuer_visitor *visit, void *context, struct error *error)
{
    struct issuer_rows all = {0};
    bool ok = issuers_all(authority->store, &all, error);

    for (size_t i = 0; ok && i < all.count; i++) {
        struct issuer issuer = {0};
        struct crl_row crl;
        ok = issuer_open_row(authority, &all.items[i], &issuer, error) &&
             crl_read_row(authority->store, &issuer, &crl, error) && visit(context, &issuer, &crl, error);
        issuer_free(&issuer);
    }
    free(all.items);
    return ok;
}
