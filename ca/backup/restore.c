#include "ca/backup/restore.h"

#include <inttypes.h>
#include <stdlib.h>

#include "ca/audit/checkpoint.h"
#include "ca/audit/entry.h"
#include "ca/audit/reconcile.h"
#include "ca/authority/location.h"
#include "ca/backup/replay.h"
#include "ca/revoke/crl_refresh.h"
#include "ca/revoke/crl_writer.h"
#include "ca/revoke/unrecorded.h"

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
    struct notes crl_numbers; /* the highest that each issuer is known to have signed, under its label */
};

static bool check_clock(const char *path, int64_t signed_at, int64_t now, struct error *error)
{
    char when[TIMESTAMP_TEXT_SIZE];

    return signed_at < now ||
           fail(error, REASON_REQUEST_INVALID,
                "%s was signed at %s, which this machine's clock has not reached, so the next CRL's number might not "
                "rise (RFC 5280 section 5.2.3); set the clock",
                path, timestamp_format(signed_at, when));
}

/* SQLite checks the structure of its pages, but not what is in them. */
static bool check_against_log(struct work *work, struct error *error)
{
    struct chain anchors = {0};
    struct audit_reader reader = {.anchors = &anchors};
    bool ok =
        audit_load_anchors(&work->authority, &anchors, error) && audit_reconcile(&reader, work->authority.store, error);

    if (!ok && error->reason == REASON_LOG_BROKEN) {
        work->restoration->damage = *error;
        ok = true;
    }
    audit_reader_free(&reader);
    chain_free(&anchors);
    return ok;
}

static bool replay_export(struct work *work, const struct log_head *backup, struct error *error)
{
    struct restoration *restoration = work->restoration;
    const char *path = restoration->export_path;
    struct replay replay = {.authority = &work->authority,
                            .backup = *backup,
                            .warnings = &restoration->warnings,
                            .crl_numbers = &work->crl_numbers};
    struct chain anchors = {0};
    struct audit_reader reader = {.anchors = &anchors, .visitor = replay_visitor(&replay)};
    bool ok = audit_load_anchors(&work->authority, &anchors, error);

    for (size_t i = 0; ok && i < restoration->trust_paths->count; i++)
        ok = chain_load(restoration->trust_paths->items[i], &anchors, error);
    ok = ok &&
         (restoration->read_export(path, &reader, error) ||
          (replay.has_later_sealer &&
           fail_in(error, "the audit key was replaced after the backup, so --trust may be needed"))) &&
         (replay.has_passed_backup ||
          fail(error, REASON_REQUEST_INVALID, "%s is older than the backup, so it says nothing of later revocations",
               path)) &&
         check_clock(path, reader.sealed_at, work->now, error);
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

static int64_t highest_number(const struct work *work, const struct issuer *issuer)
{
    const struct note *note = notes_find(&work->crl_numbers, issuer->label);

    return note != NULL ? note->number : 0;
}

static bool apply_crl(struct work *work, const struct issuer *issuer, const struct crl_row *stored,
                      const struct given_crl *given, struct error *error)
{
    int64_t number = crl_number_of(&given->crl);
    struct record_ids named = {0};
    struct record_ids changed = {0};

    if (number < stored->number)
        return fail(error, REASON_REQUEST_INVALID,
                    "%s is older than the backup's CRL of issuer \"%s\", so it says nothing of later revocations",
                    given->path, issuer->label);
    if (number > INT64_MAX / 2)
        return fail(error, REASON_REQUEST_INVALID,
                    "stirca did not number %s; give it to `stirca revoke --crl` after the restore", given->path);

    bool ok =
        check_clock(given->path, given->crl.this_update, work->now, error) &&
        (number <= highest_number(work, issuer) || notes_put(&work->crl_numbers, issuer->label, number, NULL, error)) &&
        (unrecorded_revoke_listed(&work->authority, issuer, &given->crl, work->now, &named, &changed, error) ||
         fail_in(error, "%s", given->path));
    work->restoration->crl_revocations += (int64_t)changed.count;
    free(changed.items);
    free(named.items);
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
    if (highest_number(work, issuer) > stored->number &&
        !crls_mark_outdated(work->authority.store, issuer->row.id, error))
        return false;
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
    ok = ok && check_covered(work, error) && check_against_log(work, error) &&
         (work->restoration->export_path == NULL || replay_export(work, &backup, error)) &&
         crl_each_issuer(&work->authority, reconcile_issuer, work, error) && log_restore(work, error);
    return store_finish(store, ok, error);
}

static bool import_given(struct work *work, const struct issuer *issuer)
{
    struct store *store = work->authority.store;
    struct error unusable;

    for (const struct given_crl *given = work->crls; given < work->crls + work->crl_count; given++)
        if (given->issuer_id == issuer->row.id && crl_number_of(&given->crl) == highest_number(work, issuer) &&
            store_finish(store,
                         store_begin(store, STORE_WRITE, &unusable) &&
                             crl_import(&work->authority, issuer, &given->crl, work->now, &unusable),
                         &unusable))
            return true;
    return false;
}

/* A clock that once ran ahead leaves numbers that count on by ones. This is beyond all that was signed since. */
static int64_t number_to_pass(const struct work *work, const struct issuer *issuer, const struct crl_row *stored)
{
    int64_t highest = highest_number(work, issuer) > stored->number ? highest_number(work, issuer) : stored->number;

    return highest < work->now * CRL_NUMBERS_PER_SECOND
               ? highest
               : highest + llabs(work->now - stored->this_update) * CRL_NUMBERS_PER_SECOND;
}

static bool sign_crl(struct work *work, struct issuer *issuer, int64_t above, struct error *error)
{
    struct store *store = work->authority.store;

    return keyring_unlock(&work->restoration->keyring, &work->authority, issuer, error) &&
           store_finish(store,
                        store_begin(store, STORE_WRITE, error) &&
                            crl_sign_above(&work->authority, issuer, above, work->now, error),
                        error);
}

static bool warn_of_later_issuer(struct work *work, const struct issuer *issuer, struct error *error)
{
    return add_warning(
        &work->restoration->warnings, error,
        "issuer \"%s\" is newer than the backup, which lacks its key: it issues nothing and has no CRL. Put "
        "%s back and run `stirca crl`, or else roll it over and revoke it",
        issuer->label, issuer->row.key_location);
}

/* Verifiers may have seen later CRLs than the backup's. Without the key, one that was given is the next best. */
static bool renew_crl(void *context, struct issuer *issuer, const struct crl_row *stored, struct error *error)
{
    struct work *work = context;
    struct restoration *restoration = work->restoration;
    int64_t above = number_to_pass(work, issuer, stored);
    struct error cause;

    if (!issuer_signs_crls(issuer) || sign_crl(work, issuer, above, &cause) || import_given(work, issuer))
        return true;
    if (highest_number(work, issuer) > stored->number && above >= work->now * CRL_NUMBERS_PER_SECOND)
        return fail(
            error, REASON_KEY_ERROR,
            "the CRL numbers of issuer \"%s\" are ahead of the clock, and would fall (RFC 5280 section 5.2.3) unless "
            "the restore gets its newest CRL or its key: %s",
            issuer->label, cause.message);
    restoration->has_outdated_crl |= stored->outdated;
    if (stored->number == 0 && !issuer_key_is_online(&work->authority, issuer))
        return warn_of_later_issuer(work, issuer, error);
    return add_warning(&restoration->warnings, error,
                       "issuer \"%s\" %s until `stirca crl --issuer %s.%" PRId64 "` signs its next: %s", issuer->label,
                       stored->outdated ? "has an outdated CRL" : "has no newer CRL than the backup had",
                       issuer->row.name, issuer->row.generation, cause.message);
}

/* The database that the backup's settings name is never touched: it may be the old CA's, and still be needed. */
static bool detach(struct restoration *restoration, const char *folder, struct error *error)
{
    bool was_shared;

    return location_write(folder, "", &was_shared, error) &&
           (!was_shared || restoration->migration.database.url[0] != '\0' ||
            add_warning(&restoration->warnings, error,
                        "the CA was on PostgreSQL, and without --store its store is now " STORE_FILE
                        " in the folder; `stirca store migrate` moves it into an empty database"));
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
              migrate_check_vacant(&restoration->migration, error) &&
              backup_unpack(restoration->backup, &folder, error) && detach(restoration, folder.path, error) &&
              authority_open(folder.path, &work.authority, error) && reconcile(&work, error) &&
              (restoration->damage.reason != REASON_NONE || crl_each_issuer(&work.authority, renew_crl, &work, error));
    authority_close(&work.authority);
    ok = ok && migrate_commit_folder(&folder, &restoration->migration, error) &&
         strings_add_all(&restoration->warnings, &restoration->migration.warnings, error);
    folder_end(&folder);
    for (size_t i = 0; i < work.crl_count; i++)
        crl_free(&work.crls[i].crl);
    free(work.crls);
    notes_free(&work.crl_numbers);
    return ok;
}
