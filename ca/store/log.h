/* The store's audit log, as opaque lines, and the attachments that they name. */
#pragma once

#include "ca/store/store.h"
#include "tnlist/base/crypto.h"

/* The newest entry. In an empty log its sequence is 0 and its digest all zeros. */
struct log_head {
    int64_t sequence;
    char sha256[SHA256_TEXT_SIZE];
};

MUST_CHECK bool log_read_head(struct store *store, struct log_head *head, struct error *error);
MUST_CHECK bool log_append(struct store *store, const struct log_head *head, const char *entry, struct error *error);

/* Keeps the bytes under their digest, once, in parts of a size that any engine handles well. */
MUST_CHECK bool log_attach(struct store *store, const char *sha256, struct bytes content, struct error *error);
