#include <time.h>

#include "ca/cli/flags/ca.h"
#include "ca/cli/issue/record_output.h"
#include "ca/cli/output.h"
#include "ca/hierarchy/audit_key.h"
#include "policy/json/write.h"

static bool print_result(const struct arguments *arguments, const struct record *record, struct error *error)
{
    if (arguments->json)
        return record_print_json(record, record->issued_at, error);
    print_line("The audit certificate %s seals the log from now on.", record->serial);
    if (record->parent_id == 0)
        print_line("It is self-signed: give auditors the new " AUDIT_FILE ".");
    return true;
}

static bool run(const struct arguments *arguments, struct error *error)
{
    struct authority authority;
    struct passwords passwords;
    struct issuer root = {0};
    struct issuance issuance = {0};

    passwords_init(&passwords, arguments);

    bool ok = authority_from_arguments(arguments, &authority, error) && audit_key_open_root(&authority, &root, error) &&
              (root.path.count == 0 || issuer_unlock_from_arguments(&passwords, &authority, &root, error)) &&
              audit_key_renew(&authority, &root, &passwords.source, time(NULL), &issuance, error) &&
              print_result(arguments, &issuance.record, error);
    issuance_free(&issuance);
    issuer_free(&root);
    passwords_free(&passwords);
    authority_close(&authority);
    return ok;
}

const struct command command_audit_renew = {
    .name = "audit renew",
    .topic = TOPIC_AUDITING,
    .summary = "Replace the audit key and its certificate",
    .description = "For an audit key that is lost or revoked, or a certificate near its end. It needs the root's key, "
                   "unless the audit certificate is self-signed. Earlier checkpoints and exports stay good.",
    .example = "stirca audit renew --dir ca --issuer-key /media/offline/root.key",
    .flags = FLAGS(&flag_dir, ISSUER_KEY_FLAGS),
    .run = run,
};
