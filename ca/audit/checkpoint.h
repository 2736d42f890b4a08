/* Sealing the audit log with the CA's audit key, and exporting it. */
#pragma once

#include "ca/audit/reader.h"
#include "ca/authority/authority.h"
#include "delegate/key/storage.h"

/* What the CA's own folder vouches for its log with: root.pem, or audit.pem where that is self-signed. */
MUST_CHECK bool audit_load_anchors(const struct authority *authority, struct chain *anchors, struct error *error);

/* Start from {0}. */
struct sealer {
    struct chain anchors;
    struct chain certificates; /* audit.pem */
    const struct certificate *certificate;
    struct private_key key;
};

/* Loads the key from the folder, or from `location` if that is not NULL. The caller frees it even on failure. */
MUST_CHECK bool sealer_open(const struct authority *authority, const char *location,
                            const struct password_source *passwords, struct sealer *sealer, struct error *error);
void sealer_free(struct sealer *sealer);

/*
 * Checks the whole log and appends a checkpoint, which `sealed` then names. A broken log gets none. Other writers
 * wait only while the entries that came meanwhile are checked. Unless `export` is NULL, the log is written to it, for
 * the caller to commit.
 */
MUST_CHECK bool audit_checkpoint(struct authority *authority, const struct sealer *sealer, int64_t now,
                                 struct staged_file *export, struct log_head *sealed, struct error *error);
