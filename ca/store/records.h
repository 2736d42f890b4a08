/* The store's certificates. */
#pragma once

#include "ca/store/issuers.h"
#include "policy/x509/chain.h"
#include "tnlist/base/limits.h"

#define URL_SIZE 320
#define HOLDER_SIZE 257
#define VOUCH_SIZE 1001

enum certificate_kind {
    KIND_ROOT,
    KIND_CA,
    KIND_SIGNER,
    KIND_AUDIT, /* seals the audit log */
    KIND_OCSP,  /* signs an issuer's OCSP responses */
    KIND_COUNT
};

enum record_status {
    STATUS_VALID,
    STATUS_REVOKED,
    STATUS_EXPIRED,
    STATUS_PENDING, /* a serial that was reserved, and under which nothing has left the CA */
    STATUS_COUNT
};

/* Both end with NULL. */
extern const char *const certificate_kind_names[KIND_COUNT + 1];
extern const char *const record_status_names[STATUS_COUNT + 1];

/* An id of 0 and an empty text mean none. tables.c explains the fields. */
struct record {
    int64_t id;
    int64_t issuer_id;
    int64_t issuer_generation;
    int64_t parent_id;
    int64_t list_id;
    int64_t renews_id;
    int64_t issued_at;
    int64_t not_before;
    int64_t not_after;
    int64_t revoked_at;
    int64_t revocation_reason;
    struct buffer der; /* empty while pending, and for a revoked serial whose certificate the store never had */
    enum certificate_kind kind;
    bool imported;
    char serial[SERIAL_TEXT_SIZE];
    char issuer_name[ISSUER_NAME_SIZE];
    char holder[HOLDER_SIZE];
    char key_id[SHA256_TEXT_SIZE];
    char terms_id[SHA256_TEXT_SIZE];
    char list_url[URL_SIZE]; /* of a list that we serve */
    char x5u[URL_SIZE];
    char vouch[VOUCH_SIZE];
    char order_key[SHA256_TEXT_SIZE];
};

/* Its own status; a certificate above it may have been revoked all the same. */
enum record_status record_status(const struct record *record, int64_t now);
void record_free(struct record *record);

/* A key's `key_id`. */
MUST_CHECK bool record_key_id(const struct public_key *key, char out[SHA256_TEXT_SIZE], struct error *error);

/* A certificate's `terms_id`. */
MUST_CHECK bool record_terms_id(enum certificate_kind kind, const struct constraints *constraints,
                                char out[SHA256_TEXT_SIZE], struct error *error);

/* Adds a pending record with its serial, kind, issuer, holder and time, and sets its id. The serial must be free. */
MUST_CHECK bool records_reserve(struct store *store, struct record *record, struct error *error);

/* Stores the certificate and the rest, or else gives up the reservation of a serial that was never signed. */
MUST_CHECK bool records_complete(struct store *store, const struct record *record, struct error *error);
MUST_CHECK bool records_release(struct store *store, const struct record *record, struct error *error);

/* Both fail with REASON_NOT_FOUND, and reuse a record that is already filled. A serial is one of our own. */
MUST_CHECK bool records_get(struct store *store, int64_t id, struct record *record, struct error *error);
MUST_CHECK bool records_find(struct store *store, const char *serial, struct record *record, struct error *error);

/* Adds the certificate and those above it to an empty chain, and their ids to `ids`. */
MUST_CHECK bool records_path(struct store *store, int64_t id, struct chain *path, int64_t ids[LIMIT_PATH_LENGTH],
                             struct error *error);

/* A visitor may query the store. The record lasts until it returns. */
typedef bool record_visitor(void *context, const struct record *record, struct error *error);

/* Null or zero selects all. */
struct record_filter {
    const char *issuer_name;
    const char *holder;
    const char *spc;
    int64_t expires_by;
};

/* Our own certificates, oldest first, streamed. */
MUST_CHECK bool records_each(struct store *store, const struct record_filter *filter, record_visitor *visit,
                             void *context, struct error *error);

/* Appends the serials of those that have an x5u, oldest first. */
MUST_CHECK bool records_published(struct store *store, struct strings *serials, struct error *error);

/* The roots and CAs that this CA issued, oldest first. */
MUST_CHECK bool records_each_ca(struct store *store, record_visitor *visit, void *context, struct error *error);

/* The live certificates of a key whose `terms_id` is another. Those with the same cost nothing. */
MUST_CHECK bool records_each_with_other_terms(struct store *store, const struct record *record, int64_t now,
                                              record_visitor *visit, void *context, struct error *error);

MUST_CHECK bool records_key_is_compromised(struct store *store, const char *key_id, bool *compromised,
                                           struct error *error);
