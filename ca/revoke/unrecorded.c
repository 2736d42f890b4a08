#include "ca/revoke/unrecorded.h"

#include <stdlib.h>

bool unrecorded_find_signer(struct authority *authority, const struct name *name, const struct signed_data *data,
                            struct issuer *issuer, struct error *error)
{
    struct issuer_rows all = {0};
    bool ok = issuers_all(authority->store, &all, error);

    for (size_t i = 0; ok && issuer->row.id == 0 && i < all.count; i++) {
        struct issuer candidate = {0};
        bool has_name = (ok = issuer_open_row(authority, &all.items[i], &candidate, error)) &&
                        name_equal(name, &candidate.path.items[0].subject);
        if (has_name && signed_data_verify(data, &candidate.path.items[0].key, error))
            ok = issuer_open_row(authority, &all.items[i], issuer, error);
        else if (has_name)
            ok = error->reason != REASON_OUT_OF_MEMORY;
        issuer_free(&candidate);
    }
    free(all.items);
    return ok;
}

static bool revoke_signed(struct authority *authority, const struct certificate *certificate,
                          struct revocation revocation, struct record_ids *named, struct record_ids *changed,
                          struct error *error)
{
    struct issuer issuer = {0};
    char serial[SERIAL_TEXT_SIZE];
    int64_t id;

    serial_format(certificate->serial, serial);
    if (revocation.reason == CRL_REASON_CA_COMPROMISE && !certificate->is_ca)
        return fail(error, REASON_REQUEST_INVALID, "%s is no CA (RFC 5280 section 5.3.1); give keyCompromise", serial);

    bool ok =
        unrecorded_find_signer(authority, &certificate->issuer, &certificate->signed_data, &issuer, error) &&
        (issuer.row.id != 0 ||
         fail(error, REASON_NOT_FOUND, "no issuer of this CA signed the certificate with serial %s", serial)) &&
        revoke_serial(authority, &issuer, certificate->serial, revocation, revocation.time, &id, changed, error) &&
        record_ids_add(named, id, error);
    issuer_free(&issuer);
    return ok;
}

bool unrecorded_revoke_certificate(struct authority *authority, const struct certificate *certificate,
                                   struct revocation revocation, struct record_ids *named, struct record_ids *changed,
                                   struct error *error)
{
    size_t before = named->count;
    char key_id[SHA256_TEXT_SIZE];
    char serial[SERIAL_TEXT_SIZE];

    if (!record_key_id(&certificate->key, key_id, error) ||
        !revocations_find_imported(authority->store, key_id, serial_format(certificate->serial, serial), named, error))
        return false;
    for (size_t i = before; i < named->count; i++)
        if (!revoke_record(authority, named->items[i], revocation, revocation.time, changed, error))
            return false;
    return named->count > before || (revoke_signed(authority, certificate, revocation, named, changed, error) &&
                                     (!revocation_reason_is_compromise(revocation.reason) ||
                                      revoke_key(authority, key_id, revocation, revocation.time, changed, error)));
}

bool unrecorded_revoke_listed(struct authority *authority, const struct issuer *issuer, const struct crl *crl,
                              int64_t now, struct record_ids *named, struct record_ids *changed, struct error *error)
{
    if (crl->is_delta || crl->scope.is_indirect || crl->unknown_critical[0] != '\0')
        return fail(error, REASON_REQUEST_INVALID,
                    "it is a delta or indirect CRL, or has an unknown critical extension (RFC 5280 section 5.2); give "
                    "the issuer's own complete one");
    for (size_t i = 0; i < crl->entry_count; i++) {
        const struct crl_entry *entry = &crl->entries[i];
        /* Nothing here lifts a hold, so it becomes final. A time of 0 would read as "not revoked". */
        struct revocation revocation = {entry->reason == CRL_REASON_CERTIFICATE_HOLD ? CRL_REASON_UNSPECIFIED
                                                                                     : entry->reason,
                                        entry->time > 0 ? entry->time : 1};
        int64_t id;
        if (!revoke_serial(authority, issuer, entry->serial, revocation, now, &id, changed, error) ||
            !record_ids_add(named, id, error))
            return false;
    }
    return true;
}
