/* The store's audit log, as opaque lines, and the attachments that they name. */
#pragma once

#include "ca/store/store.h"
#include "tnlist/base/buffer.h"
#include "tnlist/base/crypto.h"

/* The newest entry. In an empty log its sequence is 0 and its digest all zeros. */
struct log_head {
    int64_t sequence;
    char sha256[SHA256_TEXT_SIZE];
};

MUST_CHECK bool log_read_head(struct store *store, struct log_head *head, struct error *error);

/* The same of the entry with that sequence; as for an empty log if there is none. */
MUST_CHECK bool log_read_digest(struct store *store, int64_t sequence, struct log_head *row, struct error *error);

/* A digest stands for the whole log up to its entry, so this tells whether two logs have that history in common. */
MUST_CHECK bool log_has_entry(struct store *store, const struct log_head *entry, bool *has, struct error *error);

MUST_CHECK bool log_append(struct store *store, const struct log_head *head, const char *entry, struct error *error);

/* `row` is the sequence and digest that the store keeps beside the entry. A visitor may query the store. */
typedef bool log_visitor(void *context, const struct log_head *row, struct bytes entry, struct error *error);

/* The entries after that sequence, in order, streamed. After 0 means every row. */
MUST_CHECK bool log_each(struct store *store, int64_t after, log_visitor *visit, void *context, struct error *error);

/* Keeps the bytes under their digest, once, in parts of a size that any engine handles well. */
MUST_CHECK bool log_attach(struct store *store, const char *sha256, struct bytes content, struct error *error);

/* Fills an empty buffer. Fails with REASON_LOG_BROKEN if the bytes are missing, or have another digest. */
MUST_CHECK bool log_read_attachment(struct store *store, const char *sha256, struct buffer *content,
                                    struct error *error);
