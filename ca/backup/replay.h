/* Bringing a restored store up to date from the entries that an audit export has after the backup's last. */
#pragma once

#include "ca/audit/reader.h"
#include "ca/authority/issuer.h"

/* Start from {0}, and fill in the first part. Give the visitor to a reader, within a write transaction. */
struct replay {
    struct authority *authority;
    struct log_head backup;
    struct strings *warnings;  /* get what cannot be recovered */
    struct notes *crl_numbers; /* gets each issuer's last, under its label */

    bool has_passed_backup;
    bool has_later_sealer;
    int64_t replayed;
    int64_t import_id; /* the certificate that the previous entry imported, or 0 */
};

/* Each change is made again, and logged again with its own time and actor and the sequence that it was "restored_from".
 */
struct audit_visitor replay_visitor(struct replay *replay);
