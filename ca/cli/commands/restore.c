#include <inttypes.h>
#include <time.h>
#include <unistd.h>

#include "ca/backup/restore.h"
#include "ca/cli/audit/export_file.h"
#include "ca/cli/flags/ca.h"
#include "ca/cli/flags/store.h"
#include "ca/cli/output.h"
#include "policy/json/write.h"
#include "tnlist/base/timestamp.h"

static const struct flag flag_audit_export = {
    "audit-export", "FILE", FLAG_OPTIONAL,
    "The newest export of the audit log: later certificates, revocations and lists are recovered from it"};
static const struct flag flag_newest_crl = {"crl", "FILE", FLAG_REPEATS,
                                            "An issuer's newest CRL: later revocations are recovered from it"};
static const struct flag flag_export_trust = {
    "trust", "FILE", FLAG_REPEATS,
    "The newest root.pem or audit.pem, if the export is sealed under one that the backup lacks"};
static const struct flag flag_no_later_revocations = {
    "no-later-revocations", NULL, FLAG_OPTIONAL,
    "Your word that the issuers not covered by those have revoked nothing since"};

/* CRL numbers follow the clock, and the CA that was lost may have used this second's. */
static int64_t wait_for_next_second(void)
{
    int64_t start = time(NULL);

    while (time(NULL) == start)
        usleep(20000);
    return time(NULL);
}

static bool report(const struct restoration *restoration, bool as_json, struct error *error)
{
    struct buffer json = {0};
    char time[TIMESTAMP_TEXT_SIZE];

    print_warnings(&restoration->warnings);
    if (as_json) {
        json_begin_object(&json, NULL);
        json_write_text(&json, "dir", restoration->folder);
        json_write_integer(&json, "backup_sequence", restoration->backup_sequence);
        json_write_integer(&json, "replayed_entries", restoration->replayed_entries);
        json_write_integer(&json, "crl_revocations", restoration->crl_revocations);
        json_write_boolean(&json, "crl_outdated", restoration->has_outdated_crl);
        json_write_boolean(&json, "damaged", restoration->damage.reason != REASON_NONE);
        json_write_strings(&json, "warnings", &restoration->warnings);
        json_end_object(&json);
        return print_json(&json, error);
    }
    print_line("Restored the CA into %s, from a backup that ends at audit entry %" PRId64 ".", restoration->folder,
               restoration->backup_sequence);
    if (restoration->export_path != NULL)
        print_field("From the export", "%" PRId64 " later changes, up to %s", restoration->replayed_entries,
                    timestamp_format(restoration->known_until, time));
    else
        print_field("Not recovered", "whatever was issued or ported since the backup");
    if (restoration->crl_paths->count > 0)
        print_field("From the CRLs", "%" PRId64 " later revocations", restoration->crl_revocations);
    return true;
}

static bool run(const struct arguments *arguments, struct error *error)
{
    struct passwords passwords;
    struct restoration restoration = {
        .backup = arguments->operands.items[0],
        .export_path = argument_value(arguments, &flag_audit_export),
        .crl_paths = argument_values(arguments, &flag_newest_crl),
        .no_later_revocations = argument_given(arguments, &flag_no_later_revocations),
        .trust_paths = argument_values(arguments, &flag_export_trust),
        .read_export = export_file_read,
        .keyring = {.passwords = &passwords.source, .location = argument_value(arguments, &flag_issuer_key)},
    };

    passwords_init(&passwords, arguments);

    bool ok = folder_from_arguments(arguments, &restoration.folder, error) &&
              migration_from_arguments(arguments, &restoration.migration, error) &&
              restore_authority(&restoration, wait_for_next_second(), error) &&
              report(&restoration, arguments->json, error);
    if (ok && restoration.damage.reason != REASON_NONE) {
        print_message("the backup is damaged, or its CA was, so no CRL was signed; prefer another backup: %s",
                      restoration.damage.message);
        ok = fail_quietly(error, restoration.damage.reason);
    }
    if (ok && restoration.has_outdated_crl) {
        print_message(
            "sign those CRLs before you serve this CA, or verifiers get older ones, and may accept what was revoked");
        ok = fail_quietly(error, REASON_KEY_ERROR);
    }
    strings_free(&restoration.warnings);
    migration_free(&restoration.migration);
    keyring_free(&restoration.keyring);
    passwords_free(&passwords);
    return ok;
}

const struct command command_restore = {
    .name = "restore",
    .topic = TOPIC_OPERATING,
    .summary = "Make a CA's folder from a backup, and catch up on later revocations",
    .description =
        "It never overwrites a CA, and does not run until it is told what was revoked after the backup. It then "
        "signs new CRLs. If one that is outdated cannot be signed, the CA is restored all the same and "
        "the exit status is 2. It is 1 if the backup disagrees with its own audit log.",
    .example = "stirca restore monday.backup --dir ca --audit-export audit.jsonl",
    .operands = "BACKUP",
    .fewest_operands = 1,
    .most_operands = 1,
    .flags = FLAGS(&flag_dir, &flag_store, &flag_audit_export, &flag_export_trust, &flag_newest_crl,
                   &flag_no_later_revocations, ISSUER_KEY_FLAGS),
    .run = run,
};
