/* The store's certificates for signing OCSP responses. */
#pragma once

#include "ca/store/records.h"

/* The holder of them all, by which they are found without reading the issuer's other certificates. */
#define OCSP_SIGNER_HOLDER "OCSP responder"

/* The issuer's newest, even if it is revoked or expired. Without one, its id is 0. */
MUST_CHECK bool ocsp_signers_newest(struct store *store, int64_t issuer_id, struct record *record, struct error *error);

/* Revoked or not, oldest first. Machines that share a store but no keys use one each. */
MUST_CHECK bool ocsp_signers_each_unexpired(struct store *store, int64_t issuer_id, int64_t now, record_visitor *visit,
                                            void *context, struct error *error);
