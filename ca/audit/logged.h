/* An entry of the audit log, read back: the counterpart of entry.h. */
#pragma once

#include "ca/store/log.h"
#include "policy/json/value.h"
#include "policy/x509/certificate.h"

#define fail_log(error, ...) fail(error, REASON_LOG_BROKEN, __VA_ARGS__)

/* Start from {0}. */
struct logged {
    struct log_head head; /* its own sequence and digest */
    struct bytes line;    /* borrowed: exactly what the store keeps */
    struct json_object *json;
    int64_t time;
    const char *action;
    struct strings attachments; /* the digests of those that no earlier entry named */
};

/* Fails with REASON_LOG_BROKEN, like all below, unless it has what every entry has. The caller frees it even then. */
MUST_CHECK bool logged_parse(struct bytes line, struct logged *entry, struct error *error);
void logged_free(struct logged *entry);

bool logged_is(const struct logged *entry, const char *action);

/* A member that is missing, or has another type, reads as "", 0 or false. */
const char *logged_text(const struct logged *entry, const char *key);
int64_t logged_integer(const struct logged *entry, const char *key);
bool logged_boolean(const struct logged *entry, const char *key);

/* Parses its "certificate". The caller frees that even on failure. */
MUST_CHECK bool logged_certificate(const struct logged *entry, struct certificate *certificate, struct error *error);

/* Fills an empty list from what audit_write_list wrote, if anything. A long one's attachment must be in the store. */
MUST_CHECK bool logged_list(const struct logged *entry, const char *key, struct store *store, struct tn_list *list,
                            struct error *error);

/* Turns a failure to read what the log holds into REASON_LOG_BROKEN, unless the store or the memory failed. */
bool logged_blame(const char *what, struct error *error);
