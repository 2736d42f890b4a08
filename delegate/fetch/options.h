/* What may be fetched, and from where. */
#pragma once

#include "tnlist/base/strings.h"

/* The kind sets the size limit, the time limit, the schemes and the expected content type. */
enum fetch_kind {
    FETCH_CHAIN,
    FETCH_TN_LIST,
    FETCH_CRL,
    FETCH_RCD, /* a logo or a jCard */
    FETCH_ACME,
};

/* {0} is the safe default: HTTPS to public addresses, under the system's CAs. */
struct fetch_options {
    bool offline;
    bool allow_http_x5u;
    bool shaken;                  /* ports 443 and 8443 only, and no query */
    struct strings allowed_hosts; /* these may have a special-purpose address */
    const char *tls_ca;           /* a file of CAs that replace the system's */
    const char *proxy;
    const char *cache_folder;
    int64_t chain_timeout; /* in seconds, for rich call data and ACME too; 0 for the default */
    int64_t list_timeout;  /* for a TN list or a CRL */
};

struct fetch_rules {
    const char *noun;
    size_t size_limit;
    const char *media_type; /* NULL when any will do */
    int64_t lifetime;       /* in seconds, when the response states none */
};

const struct fetch_rules *fetch_rules_for(enum fetch_kind kind);

/* TN lists and CRLs: large, and named only by certificates on a valid path. */
bool fetch_kind_is_list(enum fetch_kind kind);

/* In seconds. */
int64_t fetch_timeout(const struct fetch_options *options, enum fetch_kind kind);
