/* A certificate, parsed once into a plain struct. Parsing judges nothing: it keeps what a linter has to report. */
#pragma once

#include "policy/constraints.h"
#include "policy/x509/extension.h"
#include "policy/x509/name.h"
#include "policy/x509/signed.h"
#include "tnlist/list.h"

#define SERIAL_TEXT_SIZE 65

/* The bits of keyUsage, as its first byte has them. */
enum key_usage {
    KEY_USAGE_DIGITAL_SIGNATURE = 0x80,
    KEY_USAGE_KEY_CERT_SIGN = 0x04,
    KEY_USAGE_CRL_SIGN = 0x02,
    KEY_USAGE_DECIPHER_ONLY = 0x8000,
};

struct distribution_point {
    struct bytes full_name; /* the content of its GeneralNames; empty if it has none */
    struct strings urls;
    bool has_reasons;
    bool has_crl_issuer;
    struct name crl_issuer; /* the first directoryName of cRLIssuer; `der` is empty without one */
};

/* Every view points into `storage`, so the struct may be moved. Threads may share one that nobody changes. */
struct certificate {
    struct buffer storage;
    struct bytes der;
    struct signed_data signed_data;
    uint64_t version;    /* 1 to 3 */
    struct bytes serial; /* the INTEGER's content */
    struct name issuer;
    struct name subject;
    int64_t not_before;
    int64_t not_after;
    struct public_key key;
    struct extensions extensions;

    /* What the extensions say. Where one has a defect, its fields are not to be relied on. */
    bool is_ca;
    bool has_path_length;
    uint64_t path_length;
    bool has_key_usage;
    uint16_t key_usage;
    struct strings purposes; /* extKeyUsage, as OIDs */
    struct bytes subject_key_id;
    struct bytes authority_key_id;
    struct strings policies;
    struct strings dns_names;
    struct strings uri_names;
    struct distribution_point *distribution_points;
    size_t distribution_point_count;
    struct strings ocsp_urls;
    struct strings tn_list_urls; /* lists by reference (RFC 8226 section 10.1) */
    struct tn_list tn_list;      /* the inline list; empty without one */
    struct constraints constraints;
};

/* Copies the DER. Fails only if the certificate's frame is malformed. The caller frees it even on failure. */
MUST_CHECK bool certificate_parse(struct bytes der, struct certificate *certificate, struct error *error);

/*
 * Fails with REASON_CERTIFICATE_INVALID if an extension is malformed, repeated, or critical and unknown, or if both
 * kinds of claim constraints are present. Nothing may rely on a certificate's extensions before this passes.
 */
MUST_CHECK bool certificate_check_extensions(const struct certificate *certificate, struct error *error);

/* Inline, by reference, or both. */
bool certificate_has_tn_list(const struct certificate *certificate);

/* A serial in lower-case hexadecimal, without the byte that only keeps it positive. Returns `out`. */
const char *serial_format(struct bytes serial, char out[SERIAL_TEXT_SIZE]);

void certificate_free(struct certificate *certificate);
