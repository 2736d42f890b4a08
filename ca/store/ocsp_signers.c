#include "ca/store/ocsp_signers.h"

#include "ca/store/record_rows.h"

bool ocsp_signers_newest(struct store *store, int64_t issuer_id, struct record *record, struct error *error)
{
    return records_select_one(store,
                              SELECT_RECORDS "WHERE c.holder = $1 AND c.kind = 'ocsp' AND c.issuer_id = $2"
                                             " AND c.der IS NOT NULL ORDER BY c.id DESC LIMIT 1",
                              VALUES(text_value(OCSP_SIGNER_HOLDER), integer_value(issuer_id)), record, error);
}

bool ocsp_signers_each_unexpired(struct store *store, int64_t issuer_id, int64_t now, record_visitor *visit,
                                 void *context, struct error *error)
{
    return records_select_each(store,
                               SELECT_RECORDS "WHERE c.holder = $1 AND c.kind = 'ocsp' AND c.issuer_id = $2"
                                              " AND c.der IS NOT NULL AND c.not_after >= $3 ORDER BY c.id",
                               VALUES(text_value(OCSP_SIGNER_HOLDER), integer_value(issuer_id), integer_value(now)),
                               visit, context, error);
}
