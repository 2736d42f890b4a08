/* What `revoke` says of each certificate, and exports for a CRL that someone else signs. */
#pragma once

#include "ca/revoke/selection.h"
#include "ca/revoke/visibility.h"

/* Start from {0}, and fill in the first part. Free `export`. */
struct revocation_report {
    struct authority *authority;
    int64_t now;
    bool json;
    bool is_dry_run;

    size_t counts[VISIBILITY_ELSEWHERE + 1];
    struct buffer export; /* a line of JSON for each that must be reported */
};

MUST_CHECK bool revocation_report_print(struct revocation_report *report, const struct revoked *revoked,
                                        struct error *error);
