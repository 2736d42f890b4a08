/* Writing the audit log. An entry goes into the transaction of the change that it records, so both last or neither. */
#pragma once

#include "ca/authority/authority.h"
#include "policy/json/write.h"

/*
 * Begins an entry in an empty buffer with its "sequence", the digest of the "previous" entry, its "time", "actor"
 * and "action". Add the details with json_write_*, then call audit_end, which appends it and always frees the buffer.
 */
struct audit_entry {
    struct buffer json;
    int64_t sequence;
};

MUST_CHECK bool audit_begin(struct authority *authority, const char *action, int64_t now, struct audit_entry *entry,
                            struct error *error);
MUST_CHECK bool audit_end(struct authority *authority, struct audit_entry *entry, bool ok, struct error *error);

/* Writes "certificate", as base64. */
void audit_write_certificate(struct audit_entry *entry, struct bytes der);

/* Keeps the bytes in the store, and writes "attachment" (their SHA-256) and "size" into the open object. */
MUST_CHECK bool audit_attach(struct authority *authority, struct audit_entry *entry, struct bytes content,
                             struct error *error);

/* Writes a TN list as {"spcs", "numbers"}, or a long one as its "summary" and its DER as an attachment. */
MUST_CHECK bool audit_write_list(struct authority *authority, struct audit_entry *entry, const char *key,
                                 const struct tn_list *list, struct error *error);

/* The same for a list that was only asked for: of a long one, the summary alone is kept. */
void audit_write_list_summary(struct audit_entry *entry, const char *key, const struct tn_list *list);

/* Begins an entry with the action "refuse", the refused "request" (an action's name), its "reason" and "message". */
MUST_CHECK bool audit_begin_refusal(struct authority *authority, const char *request, const struct error *refusal,
                                    int64_t now, struct audit_entry *entry, struct error *error);
