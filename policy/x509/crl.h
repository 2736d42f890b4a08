/* A certificate revocation list (RFC 5280 section 5), parsed once into a plain struct. Parsing judges nothing. */
#pragma once

#include "policy/x509/extension.h"
#include "policy/x509/name.h"
#include "policy/x509/signed.h"

/* RFC 5280 section 5.3.1. */
enum crl_reason {
    CRL_REASON_UNSPECIFIED = 0,
    CRL_REASON_KEY_COMPROMISE = 1,
    CRL_REASON_CA_COMPROMISE = 2,
    CRL_REASON_AFFILIATION_CHANGED = 3,
    CRL_REASON_SUPERSEDED = 4,
    CRL_REASON_CESSATION_OF_OPERATION = 5,
    CRL_REASON_CERTIFICATE_HOLD = 6,
    CRL_REASON_REMOVE_FROM_CRL = 8,
    CRL_REASON_PRIVILEGE_WITHDRAWN = 9,
    CRL_REASON_AA_COMPROMISE = 10,
};

struct crl_entry {
    struct bytes serial; /* the INTEGER's content */
    int64_t time;
    enum crl_reason reason;
    uint32_t issuer; /* an index into the CRL's `certificate_issuers` */
};

/* The issuingDistributionPoint extension (section 5.2.5). All is false or empty without one. */
struct crl_scope {
    bool has_name;
    struct bytes full_name; /* the content of its GeneralNames */
    bool only_end_entities;
    bool only_cas;
    bool only_some_reasons;
    bool only_attribute_certificates;
    bool is_indirect;
};

/* Every view points into `storage`, so the struct may be moved. Threads may share one. */
struct crl {
    struct buffer storage;
    struct signed_data signed_data;
    uint64_t version; /* 1 or 2 */
    struct name issuer;
    int64_t this_update;
    bool has_next_update;
    int64_t next_update;
    struct extensions extensions;
    struct bytes number; /* the cRLNumber INTEGER's content; empty without one */
    struct bytes authority_key_id;
    struct crl_scope scope;
    bool is_delta;
    char unknown_critical[OID_TEXT_SIZE]; /* a critical extension, here or in an entry, that we do not process */
    struct bytes undefined_reason;        /* the serial of an entry whose code has no name, and reads as unspecified */

    struct crl_entry *entries; /* as written */
    size_t entry_count;
    struct name *certificate_issuers; /* the CRL's issuer, then each certificateIssuer in turn (section 5.3.3) */
    size_t certificate_issuer_count;
    uint32_t *order; /* the entries' indices, sorted for crl_find */
};

/* Both take exactly one CRL, as PEM or DER. The caller frees it even on failure. */
MUST_CHECK bool crl_parse(struct bytes content, struct crl *crl, struct error *error);
MUST_CHECK bool crl_load(const char *path, struct crl *crl, struct error *error);

/* The entry for that issuer's certificate, or NULL. Logarithmic. */
const struct crl_entry *crl_find(const struct crl *crl, const struct name *issuer, struct bytes serial);

/* As the RFC spells it, such as "keyCompromise". NULL for a value that it does not define. */
const char *crl_reason_name(enum crl_reason reason);

void crl_free(struct crl *crl);
