/* What will stop a CA from working unless someone acts. No key is needed to find out. */
#pragma once

#include "ca/authority/authority.h"

struct health_check {
    const char *kind;    /* "issuer", "crl", "ocsp" or "tls" */
    const char *subject; /* an issuer's label, or a file */
    const char *state;   /* one word */
    bool is_problem;
    int64_t until;      /* when it ends, or 0 */
    const char *advice; /* for a problem */
};

struct health_survey {
    int64_t now;
    int64_t issuer_notice; /* how long before its end a certificate becomes a problem */
    int64_t tls_notice;
    const char *tls_certificate; /* NULL for the configured one */

    /* The check lasts until it returns. */
    bool (*report)(void *context, const struct health_check *check, struct error *error);
    void *context;
};

MUST_CHECK bool health_run(struct authority *authority, const struct health_survey *survey, struct error *error);
