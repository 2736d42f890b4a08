/* Restoring a backup without undoing a later revocation. */
#pragma once

#include "ca/audit/reader.h"
#include "ca/backup/backup.h"
#include "ca/backup/migrate.h"
#include "ca/revoke/keyring.h"

struct restoration {
    const char *backup;
    const char *folder;
    struct migration migration; /* without a URL the store is in the folder, wherever it was before */

    /* What has happened since the backup. Each issuer must be covered by one of the three. */
    const char *export_path;
    const struct strings *crl_paths;
    bool no_later_revocations;
    const struct strings *trust_paths; /* anchors for the export, beside the backup's own */

    bool (*read_export)(const char *path, struct audit_reader *reader, struct error *error);
    struct keyring keyring; /* for new CRLs */

    /* The outcome. The caller frees the warnings. */
    int64_t backup_sequence;
    int64_t replayed_entries;
    int64_t known_until; /* when the export was sealed, or 0 */
    int64_t crl_revocations;
    bool has_outdated_crl;
    struct error damage; /* set if the backup disagrees with its own log; no CRL is then signed */
    struct strings warnings;
};

/* The folder appears whole or not at all. `now` must be a second in which the lost CA signed no CRL. */
MUST_CHECK bool restore_authority(struct restoration *restoration, int64_t now, struct error *error);
