#include "ca/backup/restore.h"

#include <inttypes.h>
#include <stdlib.h>

#include "ca/audit/entry.h"
#include "ca/backup/replay.h"
#include "ca/revoke/crl_refresh.h"
#include "ca/revoke/crl_writer.h"
#include "ca/revoke/revoke.h"

struct given_crl {
    struct crl crl;
    const char *path;
    int64_t issuer_id; /* once it has been matched */
};

struct work {
    struct restoration *restoration;
    struct authority authority;
    int64_t now;
    struct log_head export;
    struct given_crl *crls;
    size_t crl_count;
};

static bool check_clock(int64_t crl_number, int64_t now, struct error *error)
{
    return crl_number < now * CRL_NUMBERS_PER_SECOND ||
           fail(error, REASON_REQUEST_INVALID,
                "CRL number %" PRId64
                " was signed after what this machine's clock says is now, so the next would not rise (RFC 5280 "
                "section 5.2.3); set the clock",
                crl_number);
}

static bool load_anchors(const char *folder, struct chain *anchors, struct error *error)
{
    char path[PATH_MAX];

    return path_join(folder, AUDIT_FILE, path, error) && chain_load(path, anchors, error) &&
           path_join(folder, ROOT_FILE, path, error) && (!file_exists(path) || chain_load(path, anchors, error));
}

static bool replay_export(struct work *work, const struct log_head *backup, struct error *error)
{
    struct restoration *restoration = work->restoration;
    struct replay replay = {.authority = &work->authority, .backup = *backup, .warnings = &restoration->warnings};
    struct chain anchors = {0};
    struct audit_reader reader = {.anchors = &anchors, .visitor = replay_visitor(&replay)};
    bool ok = load_anchors(work->authority.folder, &anchors, error) &&
              restoration->read_export(restoration->export_path, &reader, error) &&
              (replay.has_passed_backup || fail(error, REASON_REQUEST_INVALID,
                                                "%s is older than the backup, so it says nothing of later revocations",
                                                restoration->export_path)) &&
              check_clock(replay.highest_crl_number, work->now, error);

    work->export = reader.head;
    restoration->replayed_entries = replay.replayed;
    restoration->known_until = reader.sealed_at;
    audit_reader_free(&reader);
    chain_free(&anchors);
    return ok;
}

static bool load_crls(struct work *work, struct error *error)
{
    const struct strings *paths = work->restoration->crl_paths;

    work->crls = calloc(paths->count + 1, sizeof *work->crls);
    if (work->crls == NULL)
        return fail_memory(error);
    while (work->crl_count < paths->count) {
        struct given_crl *given = &work->crls[work->crl_count];
        given->path = paths->items[work->crl_count++];
        if (!crl_load(given->path, &given->crl, error))
            return false;
    }
    return true;
}

static bool apply_entry(struct work *work, const struct issuer *issuer, const struct crl_entry *entry,
                        struct error *error)
{
    struct revocation revocation = {entry->reason, entry->time};
    struct record_ids changed = {0};
    struct record record = {0};
    char serial[SERIAL_TEXT_SIZE];
    bool ok = records_find(work->authority.store, serial_format(entry->serial, serial), &record, error) ||
              error->reason == REASON_NOT_FOUND;

    if (ok && record.der.size > 0)
        ok = revoke_record(&work->authority, record.id, revocation, work->now, &changed, error);
    else if (ok)
        ok = revoke_lost_serial(&work->authority, issuer, serial, revocation, work->now, &changed, error);
    work->restoration->crl_revocations += (int64_t)changed.count;
    free(changed.items);
    record_free(&record);
    return ok;
}

static bool apply_crl(struct work *work, const struct issuer *issuer, const struct crl_row *stored,
                      const struct given_crl *given, struct error *error)
{
    int64_t number = 0;

    for (size_t i = 0; i < given->crl.number.size && number < INT64_MAX / 256; i++)
        number = number * 256 + given->crl.number.data[i];
    if (number < stored->number)
        return fail(error, REASON_REQUEST_INVALID,
                    "%s is older than the backup's CRL of issuer \"%s\", so it says nothing of later revocations",
                    given->path, issuer->label);

    bool ok = check_clock(number, work->now, error);
    for (size_t i = 0; ok && i < given->crl.entry_count; i++)
        ok = apply_entry(work, issuer, &given->crl.entries[i], error);
    return ok;
}

static bool reconcile_issuer(void *context, struct issuer *issuer, const struct crl_row *stored, struct error *error)
{
    struct work *work = context;
    const struct certificate *signer = &issuer->path.items[0];
    bool is_covered = work->restoration->export_path != NULL || work->restoration->no_later_revocations;
    struct error not_its_own;

    for (struct given_crl *given = work->crls; given < work->crls + work->crl_count; given++) {
        if (!name_equal(&given->crl.issuer, &signer->subject) ||
            !signed_data_verify(&given->crl.signed_data, &signer->key, &not_its_own))
            continue;
        given->issuer_id = issuer->row.id;
        is_covered = true;
        if (!apply_crl(work, issuer, stored, given, error))
            return false;
    }
    return is_covered ||
           fail(error, REASON_REQUEST_INVALID,
                "nothing says what issuer \"%s\" has revoked since the backup; give its newest CRL too, or "
                "--audit-export, or add --no-later-revocations for the issuers that are left",
                issuer->label);
}

static bool log_restore(struct work *work, struct error *error)
{
    const struct restoration *restoration = work->restoration;
    struct audit_entry entry;

    for (size_t i = 0; i < work->crl_count; i++)
        if (work->crls[i].issuer_id == 0)
            return fail(error, REASON_REQUEST_INVALID, "no issuer of the backup signed %s", work->crls[i].path);
    if (!audit_begin(&work->authority, "restore", work->now, &entry, error))
        return false;
    json_write_integer(&entry.json, "backup_sequence", restoration->backup_sequence);
    if (restoration->export_path != NULL) {
        json_write_integer(&entry.json, "export_sequence", work->export.sequence);
        json_write_text(&entry.json, "export_sha256", work->export.sha256);
    }
    json_write_strings(&entry.json, "crls", restoration->crl_paths);
    json_write_boolean(&entry.json, "no_later_revocations", restoration->no_later_revocations);
    return audit_end(&work->authority, &entry, true, error);
}

/* Under the shaken profile the CRL is not ours, so no CRL of ours can show a revocation. */
static bool check_covered(const struct work *work, struct error *error)
{
    return work->authority.configuration.profile != LINT_PROFILE_SHAKEN || work->restoration->export_path != NULL ||
           work->restoration->no_later_revocations ||
           fail(error, REASON_REQUEST_INVALID,
                "the issuers of the shaken profile sign no CRL; give --audit-export, or add --no-later-revocations");
}

static bool reconcile(struct work *work, struct error *error)
{
    struct store *store = work->authority.store;
    struct log_head backup = {0};
    bool ok = store_begin(store, STORE_WRITE, error) && log_read_head(store, &backup, error);

    work->restoration->backup_sequence = backup.sequence;
    ok = ok && check_covered(work, error) &&
         (work->restoration->export_path == NULL || replay_export(work, &backup, error)) &&
         crl_each_issuer(&work->authority, reconcile_issuer, work, error) && log_restore(work, error);
    return store_finish(store, ok, error);
}

static bool import_given(struct work *work, const struct issuer *issuer)
{
    struct store *store = work->authority.store;
    struct error unusable;

    for (const struct given_crl *given = work->crls; given < work->crls + work->crl_count; given++)
        if (given->issuer_id == issuer->row.id &&
            store_finish(store,
                         store_begin(store, STORE_WRITE, &unusable) &&
                             crl_import(&work->authority, issuer, &given->crl, work->now, &unusable),
                         &unusable))
            return true;
    return false;
}

/* Verifiers may have seen later CRLs than the backup's. Without the key, one that was given is the next best. */
static bool renew_crl(void *context, struct issuer *issuer, const struct crl_row *stored, struct error *error)
{
    struct work *work = context;
    struct restoration *restoration = work->restoration;
    struct error cause;

    if (crl_refresh(&work->authority, issuer, &restoration->keyring, work->now, &cause) || import_given(work, issuer))
        return true;
    restoration->has_outdated_crl |= stored->outdated;
    return add_warning(&restoration->warnings, error,
                       "issuer \"%s\" %s until `stirca crl --issuer %s.%" PRId64 "` signs its next: %s", issuer->label,
                       stored->outdated ? "has revocations that its CRL lacks" : "has no newer CRL than the backup had",
                       issuer->row.name, issuer->row.generation, cause.message);
}

bool restore_authority(struct restoration *restoration, int64_t now, struct error *error)
{
    struct work work = {.restoration = restoration, .now = now};
    struct staged_folder folder = {0};

    if (restoration->export_path == NULL && restoration->crl_paths->count == 0 && !restoration->no_later_revocations)
        return fail(
            error, REASON_USAGE,
            "a restore would undo any revocation since the backup; give --audit-export FILE, or each issuer's newest "
            "CRL with --crl FILE, or say --no-later-revocations");

    bool ok = load_crls(&work, error) && folder_begin(&folder, restoration->folder, error) &&
              backup_unpack(restoration->backup, &folder, error) &&
              authority_open(folder.path, &work.authority, error) && reconcile(&work, error) &&
              crl_each_issuer(&work.authority, renew_crl, &work, error);
    authority_close(&work.authority);
    ok = ok && folder_commit(&folder, error);
    folder_end(&folder);
    for (size_t i = 0; i < work.crl_count; i++)
        crl_free(&work.crls[i].crl);
    free(work.crls);
    return ok;
}
