#include "ca/revoke/visibility.h"

#include "ca/revoke/crl_refresh.h"

/* An issuer that has no CRL yet is one that signs none, unless a restore recovered it without its key. */
static bool read_crl_of(struct authority *authority, const struct record *record, struct crl_row *crl,
                        struct error *error)
{
    struct issuer_row row;
    struct issuer issuer = {0};
    bool ok =
        crls_read(authority->store, record->issuer_id, crl, NULL, error) &&
        (crl->number != 0 || record->issuer_id == 0 ||
         (issuers_find(authority->store, record->issuer_name, record->issuer_generation, &row, error) &&
          issuer_open_row(authority, &row, &issuer, error) && crl_read_row(authority->store, &issuer, crl, error)));

    issuer_free(&issuer);
    return ok;
}

bool revocation_visibility(struct authority *authority, int64_t crl_number, const struct record *record,
                           const struct certificate *certificate, enum visibility *visibility, struct error *error)
{
    bool is_indirect = certificate->distribution_point_count > 0 && certificate->distribution_points[0].has_crl_issuer;
    struct crl_row crl;

    if (!read_crl_of(authority, record, &crl, error))
        return false;
    if (is_indirect || (crl.number == 0 && !crl.outdated))
        *visibility = VISIBILITY_ELSEWHERE;
    else
        *visibility = crl.outdated && crl.number == crl_number ? VISIBILITY_WAITING : VISIBILITY_PUBLISHED;
    return true;
}
