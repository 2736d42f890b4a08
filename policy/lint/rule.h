/* A lint rule, and what it gets to look at. */
#pragma once

#include "policy/x509/certificate.h"
#include "policy/x509/crl.h"
#include "policy/x509/request.h"

enum lint_profile {
    LINT_PROFILE_STIR,   /* RFC 5280 and the STIR RFCs */
    LINT_PROFILE_SHAKEN, /* those, and the SHAKEN certificate profile, which has no room for delegation */
};

enum lint_severity {
    LINT_ERROR,   /* a requirement is broken */
    LINT_WARNING, /* probably a mistake */
    LINT_NOTICE,  /* worth knowing, such as what could not be checked */
    LINT_SEVERITY_COUNT
};

/* Bits: a subject is one of these, and a rule applies to several. */
enum lint_target {
    LINT_ROOT = 1 << 0,
    LINT_INTERMEDIATE = 1 << 1,
    LINT_END_ENTITY = 1 << 2,
    LINT_REQUEST = 1 << 3,
    LINT_CRL = 1 << 4,
    LINT_TN_LIST = 1 << 5,
    LINT_REPOSITORY = 1 << 6,
    LINT_UNREADABLE = 1 << 7,

    LINT_CA = LINT_ROOT | LINT_INTERMEDIATE,
    LINT_ISSUED = LINT_INTERMEDIATE | LINT_END_ENTITY,
    LINT_CERTIFICATE = LINT_ROOT | LINT_ISSUED,
};

enum repository_failure {
    REPOSITORY_UNREACHABLE,
    REPOSITORY_BAD_TLS,
    REPOSITORY_TIMED_OUT,
    REPOSITORY_NOT_ASKED, /* the fetcher refused the URL */
};

/* What a server answered. */
struct lint_repository {
    const char *url;
    const char *failure; /* why there is no answer; NULL when there is one */
    enum repository_failure failure_kind;
    long status;
    const char *location;
    const char *content_type;
    int64_t lifetime; /* for how many seconds its headers let it be cached */
    struct bytes body;
};

/* Only the fields of its target are set. */
struct lint_subject {
    enum lint_target target;
    const char *defect; /* why it is unreadable */

    const struct certificate *certificate;
    bool is_self_signed;
    bool has_throwaway_signature;
    const struct certificate *const *ancestors; /* those at hand, its issuer first */
    size_t ancestor_count;
    bool is_in_chain;               /* and not merely in a bundle */
    const struct certificate *next; /* in that chain as it is written; NULL after the last */

    const struct request *request;
    const struct crl *crl;
    struct bytes tn_list; /* its DER; also that in a certificate or request, if there is one */
    const struct lint_repository *repository;
};

/* Where a rule comes from. It spares a certificate whose notBefore precedes its date. */
struct lint_source {
    const char *citation;
    const char *effective; /* NULL for a rule that always holds */
    const char *effective_for_end_entities;
};

struct lint_rule {
    const char *name;
    enum lint_severity severity;
    unsigned int targets;
    struct lint_source source;
    const char *requirement;

    /* A finding is a failure, with any reason but a lack of memory. NULL for a rule that only lifts another. */
    bool (*check)(const struct lint_subject *subject, struct error *error);

    const char *zlint;    /* the code that the published SHAKEN linter gives in exactly the same cases, or NULL */
    const char *zlint_ca; /* its code for a CA, where that differs */
};

/* For the table's rows. */
/* clang-format off */
#define RFC(number, section) {"RFC " #number " section " section, NULL, NULL}
#define ZLINT(code) code, NULL
#define NO_ZLINT NULL, NULL
/* clang-format on */

#define fail_rule(error, ...) fail(error, REASON_LINT_FAILED, __VA_ARGS__)

/* A part of the table, kept beside its checks. */
struct lint_section {
    enum lint_profile profile;
    const struct lint_rule *rules;
    size_t count;
};

extern const struct lint_section lint_field_rules;
extern const struct lint_section lint_extension_rules;
extern const struct lint_section lint_tn_list_rules;
extern const struct lint_section lint_constraint_rules;
extern const struct lint_section lint_chain_rules;
extern const struct lint_section lint_crl_rules;
extern const struct lint_section lint_repository_rules;
extern const struct lint_section lint_shaken_field_rules;
extern const struct lint_section lint_shaken_extension_rules;
extern const struct lint_section lint_shaken_repository_rules;

/* A certificate's extension, or NULL. */
const struct extension *lint_extension(const struct lint_subject *subject, const char *oid);

/* Checks that many rules share. Each passes a certificate without the extension. */
MUST_CHECK bool lint_extension_is_sound(const struct lint_subject *subject, const char *oid, struct error *error);
MUST_CHECK bool lint_extension_is_not_critical(const struct lint_subject *subject, const char *oid,
                                               struct error *error);
