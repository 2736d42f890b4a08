/* Reading an audit log as a stream, while checking its chain, its checkpoints and its attachments. */
#pragma once

#include "ca/audit/logged.h"
#include "policy/x509/chain.h"
#include "tnlist/base/notes.h"

/*
 * Either function may be NULL. An attachment comes once, before the first entry that names it. Only a later
 * checkpoint vouches for what a visitor sees, so it must do nothing lasting until the whole log has passed.
 */
struct audit_visitor {
    bool (*entry)(void *context, const struct logged *entry, struct error *error);
    bool (*attachment)(void *context, const char *sha256, struct bytes content, struct error *error);
    void *context;
};

/* Start from {0}, and fill in the first part. A fault in the log is REASON_LOG_BROKEN, with the entry and the cause. */
struct audit_reader {
    const struct chain *anchors;
    struct audit_visitor visitor;
    struct log_head earlier; /* the end of an earlier export, which this log must continue; or {0} */

    struct log_head head; /* the last entry that passed */
    int64_t checkpoints;
    int64_t sealed_sequence; /* of the last checkpoint */
    int64_t sealed_at;
    struct certificate sealer;
    struct notes attachments;
    struct notes sealers; /* audit certificates by serial, with the entry that revoked them or 0 */
};

/* Reads the store's entries after the reader's head. Call it within a transaction. */
MUST_CHECK bool audit_read_store(struct audit_reader *reader, struct store *store, struct error *error);

/* For another source: checks the next entry, moves the head, and visits nothing. The caller frees the entry always. */
MUST_CHECK bool audit_reader_take(struct audit_reader *reader, struct bytes line, struct logged *entry,
                                  struct error *error);

/* Has the log begun at all, and reached the end of the earlier export? */
MUST_CHECK bool audit_reader_finish(const struct audit_reader *reader, struct error *error);

void audit_reader_free(struct audit_reader *reader);
