/* The certificate request of a finalization. It lends its key, and must agree with the order; nothing else is used. */
#pragma once

#include "ca/store/store.h"
#include "policy/x509/request.h"
#include "tnlist/list.h"

/* Reads base64 DER, and checks the signature. The caller frees the request even on failure. */
MUST_CHECK bool csr_read(struct bytes text, struct request *request, struct error *error);

/* It asks for no other names than the order's (RFC 8555 section 7.4). Without a TN list, it gets the order's. */
MUST_CHECK bool csr_check_scope(const struct request *request, const struct tn_list *ordered, struct error *error);

/* Its key is no account's (RFC 8555 section 11.1). */
MUST_CHECK bool csr_check_key(struct store *store, const struct request *request, struct error *error);

/* Step 9 of RFC 9448 section 6. Fails with REASON_CLAIM_INVALID if the token says otherwise. */
MUST_CHECK bool csr_check_ca(const struct request *request, bool token_is_for_ca, struct error *error);
