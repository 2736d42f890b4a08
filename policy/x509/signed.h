/* The signed wrapper that certificates, requests, CRLs and OCSP responses share. */
#pragma once

#include "policy/x509/public_key.h"

/* Views into the encoding. */
struct signed_data {
    struct bytes content;              /* the signed bytes: a whole SEQUENCE */
    struct bytes algorithm_identifier; /* a whole SEQUENCE too */
    gnutls_sign_algorithm_t algorithm; /* GNUTLS_SIGN_UNKNOWN if GnuTLS has no name for it */
    struct bytes signature;
};

/* Splits one whole object, and gives the fields of its content. */
MUST_CHECK bool signed_data_read(struct bytes der, struct signed_data *data, struct bytes *fields);

/* ECDSA or RSA PKCS#1 with SHA-256, -384 or -512, by a strong key. Fails with REASON_SIGNATURE_INVALID. */
MUST_CHECK bool signed_data_verify(const struct signed_data *data, const struct public_key *key, struct error *error);

/* Is it one of those? */
bool signature_algorithm_is_accepted(gnutls_sign_algorithm_t algorithm);

/* The algorithm that we sign with under such a key. */
gnutls_sign_algorithm_t signature_algorithm_for(const struct public_key *key);
void signature_algorithm_write(struct buffer *out, gnutls_sign_algorithm_t algorithm);

/* Never NULL. */
const char *signature_algorithm_name(gnutls_sign_algorithm_t algorithm);
