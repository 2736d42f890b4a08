#include "ca/revoke/selection.h"

#include <stdlib.h>

#include "ca/revoke/crl_refresh.h"
#include "ca/revoke/crl_writer.h"
#include "ca/revoke/unrecorded.h"

struct job {
    struct authority *authority;
    struct revocation revocation;
    struct record_ids selected;
    struct record_ids changed;
    struct record record;
    struct strings *warnings;
};

/* A root, an issuer without a TN list, and the certificates for the audit log and OCSP. */
static bool is_infrastructure(struct store *store, const struct record *record, bool *result, struct error *error)
{
    struct issuer_row issuer = {0};
    bool ok = record->kind != KIND_CA || record->list_id != 0 ||
              issuers_find_by_certificate(store, record->id, &issuer, error);

    *result = issuer.id != 0 || (record->kind != KIND_CA && record->kind != KIND_SIGNER);
    return ok;
}

static bool select_holder(struct job *job, const char *holder, struct error *error)
{
    struct store *store = job->authority->store;
    struct record_ids ids = {0};
    size_t before = job->selected.count;
    bool is_spared;
    bool ok = revocations_find_by_holder(store, holder, job->revocation.time, &ids, error);

    for (size_t i = 0; ok && i < ids.count; i++)
        ok = records_get(store, ids.items[i], &job->record, error) &&
             is_infrastructure(store, &job->record, &is_spared, error) &&
             (is_spared ? add_warning(job->warnings, error,
                                      "the %s certificate %s is this CA's own, and is revoked only by its serial",
                                      certificate_kind_names[job->record.kind], job->record.serial)
                        : record_ids_add(&job->selected, ids.items[i], error));
    free(ids.items);
    return ok && (job->selected.count > before ||
                  fail(error, REASON_NOT_FOUND,
                       "the holder \"%s\" has no unexpired certificate%s; `stirca list` shows the holders", holder,
                       ids.count > 0 ? " but those that this CA runs on, which are revoked by serial" : ""));
}

static bool select_key(struct job *job, const char *key_id, struct error *error)
{
    int64_t now = job->revocation.time;
    size_t before = job->selected.count;

    if (!revocations_find_by_key(job->authority->store, key_id, now, &job->selected, error))
        return false;
    if (job->selected.count > before)
        return true;
    if (!revocation_reason_is_compromise(job->revocation.reason))
        return fail(error, REASON_NOT_FOUND,
                    "the key has no unexpired certificate from this CA; --reason keyCompromise bars it all the same");
    return revoke_key(job->authority, key_id, job->revocation, now, &job->changed, error) &&
           add_warning(job->warnings, error,
                       "the key has no unexpired certificate from this CA, so nothing is revoked; it is only barred");
}

static bool select_unrecorded(struct job *job, const struct chain *certificates, struct error *error)
{
    for (size_t i = 0; i < certificates->count; i++)
        if (!unrecorded_revoke_certificate(job->authority, &certificates->items[i], job->revocation, &job->selected,
                                           &job->changed, error))
            return false;
    return true;
}

static bool revoke_listed(struct job *job, const struct crl *crl, struct error *error)
{
    struct issuer issuer = {0};
    int64_t now = job->revocation.time;
    struct crl_row ours;
    bool ok = unrecorded_find_signer(job->authority, &crl->issuer, &crl->signed_data, &issuer, error) &&
              (issuer.row.id != 0 || fail(error, REASON_NOT_FOUND, "no issuer of this CA signed that CRL")) &&
              unrecorded_revoke_listed(job->authority, &issuer, crl, now, &job->selected, &job->changed, error) &&
              (crl->entry_count > 0 || add_warning(job->warnings, error, "that CRL is empty, so nothing is revoked")) &&
              crl_read_row(job->authority->store, &issuer, &ours, error) &&
              (crl_number_of(crl) <= ours.number || crl_number_of(crl) < now * CRL_NUMBERS_PER_SECOND ||
               add_warning(job->warnings, error,
                           "that CRL's number is above those that issuer \"%s\" signs here, so a verifier that holds "
                           "it may take ours for older (RFC 5280 section 5.2.3)",
                           issuer.label));

    issuer_free(&issuer);
    return ok;
}

static bool revoke_below_root(struct job *job, int64_t root_id, struct error *error)
{
    struct record_ids children = {0};
    struct revocation revocation = job->revocation;
    bool ok = revocations_find_by_parent(job->authority->store, root_id, revocation.time, &children, error);

    /* Their own keys are not compromised, and must not be barred. */
    if (revocation_reason_is_compromise(revocation.reason))
        revocation.reason = CRL_REASON_CESSATION_OF_OPERATION;
    for (size_t i = 0; ok && i < children.count; i++)
        ok = records_get(job->authority->store, children.items[i], &job->record, error) &&
             (job->record.imported || job->record.kind == KIND_AUDIT || job->record.kind == KIND_OCSP ||
              (revoke_record(job->authority, children.items[i], revocation, revocation.time, &job->changed, error) &&
               record_ids_add(&job->selected, children.items[i], error)));
    free(children.items);
    return ok && add_warning(job->warnings, error,
                             "a root is trusted until each verifier removes it, and whoever has its key can sign a new "
                             "CRL; tell all who trust it");
}

static bool revoke_selected(struct job *job, struct error *error)
{
    size_t count = job->selected.count;
    bool ok = true;

    for (size_t i = 0; ok && i < count; i++) {
        int64_t id = job->selected.items[i];
        ok =
            revoke_record(job->authority, id, job->revocation, job->revocation.time, &job->changed, error) &&
            records_get(job->authority->store, id, &job->record, error) &&
            (job->record.kind != KIND_OCSP ||
             add_warning(job->warnings, error,
                         "OCSP clients do not check a signer's revocation (RFC 6960 section 4.2.2.2.1); if its key "
                         "was stolen, only revoking its issuer stops them from believing it")) &&
            (job->record.der.size > 0 ||
             add_warning(job->warnings, error,
                         "the store has no copy of certificate %s; if that names a CRL elsewhere, publish its issuer's "
                         "CRL there too",
                         job->record.serial)) &&
            (job->record.kind != KIND_ROOT || revoke_below_root(job, id, error));
    }
    return ok;
}

static bool add_all(struct record_ids *ids, const struct record_ids *others, struct error *error)
{
    for (size_t i = 0; i < others->count; i++)
        if (!record_ids_add(ids, others->items[i], error))
            return false;
    return true;
}

static bool gather(struct job *job, struct revoked_set *set, struct error *error)
{
    struct store *store = job->authority->store;
    size_t next_changed = 0;
    struct crl_row crl;

    if (!add_all(&job->selected, &job->changed, error))
        return false;
    record_ids_sort_unique(&job->selected);
    record_ids_sort_unique(&job->changed);
    set->items = calloc(job->selected.count + 1, sizeof *set->items);
    if (set->items == NULL)
        return fail_memory(error);
    for (size_t i = 0; i < job->selected.count; i++) {
        int64_t id = job->selected.items[i];
        bool changed = next_changed < job->changed.count && job->changed.items[next_changed] == id;
        if (!records_get(store, id, &job->record, error) || !crls_read(store, job->record.issuer_id, &crl, NULL, error))
            return false;
        next_changed += changed;
        set->items[set->count++] = (struct revoked){id, changed, crl.number};
    }
    return true;
}

bool selection_revoke(struct authority *authority, const struct selection *selection, int64_t now,
                      struct revoked_set *set, struct error *error)
{
    struct job job = {.authority = authority, .revocation = {selection->reason, now}, .warnings = &set->warnings};
    bool ok = revocation_reason_check(selection->reason, error) && add_all(&job.selected, &selection->named, error) &&
              (selection->holder == NULL || select_holder(&job, selection->holder, error)) &&
              (selection->key_id[0] == '\0' || select_key(&job, selection->key_id, error)) &&
              select_unrecorded(&job, &selection->unrecorded, error) && revoke_selected(&job, error) &&
              (selection->crl == NULL || revoke_listed(&job, selection->crl, error)) && gather(&job, set, error);

    record_free(&job.record);
    free(job.changed.items);
    free(job.selected.items);
    return ok;
}

void revoked_set_free(struct revoked_set *set)
{
    free(set->items);
    strings_free(&set->warnings);
    *set = (struct revoked_set){0};
}
