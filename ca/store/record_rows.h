/* Selecting whole records, for the files of this folder. */
#pragma once

#include "ca/store/query.h"
#include "ca/store/records.h"

/* Go on with WHERE. The certificate is `c`, its issuer `i` and its list `l`. */
#define SELECT_RECORDS                                                                                                 \
    "SELECT c.id, c.serial, c.kind, c.imported, c.issuer_id, i.name, i.generation, c.parent_id, c.holder,"             \
    " c.issued_at, c.der, c.not_before, c.not_after, c.key_id, c.terms_id, c.list_id, l.url, c.x5u, c.vouch,"          \
    " c.order_key, c.renews_id, c.revoked_at, c.revocation_reason"                                                     \
    " FROM certificates c LEFT JOIN issuers i ON i.id = c.issuer_id LEFT JOIN lists l ON l.id = c.list_id "

/* The first such record. Without one, its id is 0. */
MUST_CHECK bool records_select_one(struct store *store, const char *sql, const struct value *values,
                                   struct record *record, struct error *error);
MUST_CHECK bool records_select_each(struct store *store, const char *sql, const struct value *values,
                                    record_visitor *visit, void *context, struct error *error);
