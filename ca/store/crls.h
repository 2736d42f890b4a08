/* The store's CRLs, and the revocations that they list. */
#pragma once

#include "ca/store/store.h"
#include "tnlist/base/buffer.h"

/* Without a CRL, its number is 0. */
struct crl_row {
    int64_t number;
    int64_t this_update;
    int64_t next_update;
    bool outdated;
};

/* Appends the CRL itself to `der`, unless that is NULL. */
MUST_CHECK bool crls_read(struct store *store, int64_t issuer_id, struct crl_row *row, struct buffer *der,
                          struct error *error);
MUST_CHECK bool crls_replace(struct store *store, int64_t issuer_id, const struct crl_row *row, struct bytes der,
                             struct error *error);

/* Until the next one replaces it. */
MUST_CHECK bool crls_mark_outdated(struct store *store, int64_t issuer_id, struct error *error);

MUST_CHECK bool crls_has_revocations(struct store *store, int64_t issuer_id, bool *result, struct error *error);

typedef bool revocation_visitor(void *context, struct bytes serial, int64_t revoked_at, int64_t reason,
                                struct error *error);

/* The issuer's revoked certificates that expired or were revoked at `since` or later, by their hexadecimal serial. */
MUST_CHECK bool crls_each_revocation(struct store *store, int64_t issuer_id, int64_t since, revocation_visitor *visit,
                                     void *context, struct error *error);
