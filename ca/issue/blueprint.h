/* A certificate's fields, and the DER that is signed (RFC 5280 section 4.1). */
#pragma once

#include "policy/x509/certificate.h"

/* An empty or NULL field leaves its extension out. */
struct blueprint {
    struct bytes serial;
    gnutls_sign_algorithm_t algorithm;
    struct bytes issuer; /* whole Names */
    struct bytes subject;
    int64_t not_before;
    int64_t not_after;
    struct bytes public_key;

    bool is_ca;
    bool has_path_length;
    uint64_t path_length;
    uint8_t key_usage;
    const char *purpose;
    struct bytes subject_key_id;
    struct bytes authority_key_id;
    const char *policy;
    const struct strings *dns_names;
    struct bytes ip_address;
    const char *crl_url;
    struct bytes crl_issuer;
    const char *ocsp_url;
    const char *tn_list_url;
    struct bytes tn_list; /* DER */
    const struct constraints *constraints;
};

/* Appends the TBSCertificate. */
void blueprint_write(const struct blueprint *blueprint, struct buffer *der);
