/* The steps of report_make, for the files of this folder. All but the last run in its transaction, in this order. */
#pragma once

#include "ca/report/report.h"

MUST_CHECK PRINTF_LIKE(5) bool report_add(struct report *report, const struct report_rule *rule,
                                          const struct report_certificate *certificate, struct error *error,
                                          const char *format, ...);

/* One of our own, or NULL. */
struct report_certificate *report_find(const struct report *report, const char *serial);

/* Reads the certificates and the tree, and passes each certificate to the two checks below it. */
MUST_CHECK bool report_load(struct report *report, struct store *store, struct error *error);
MUST_CHECK bool check_lint(struct report *report, const struct report_certificate *certificate,
                           const struct certificate *parsed, struct error *error);
MUST_CHECK bool check_encompassing(struct report *report, struct store *store,
                                   const struct report_certificate *certificate, const char *vouch,
                                   struct error *error);

/* Lints anything that belongs to the certificate, and files the findings under that check. */
MUST_CHECK bool report_add_lint(struct report *report, enum report_check check, const struct lint_subject *subject,
                                enum lint_profile profile, const struct report_certificate *certificate,
                                struct error *error);

/* A logo or jCard as it was vetted for a live certificate. */
struct vetted {
    const struct report_certificate *certificate;
    char *url;
    char sha256[SHA256_TEXT_SIZE];
};

/* Start from {0}. */
struct vetted_list {
    struct vetted *items;
    size_t count;
};

void vetted_list_free(struct vetted_list *list);

/* It also learns from the log what was vetted, and who may share numbers. */
MUST_CHECK bool check_log(struct report *report, struct store *store, const struct report_options *options,
                          struct vetted_list *vetted, struct error *error);

/* It also draws up each issuer's allocation. */
MUST_CHECK bool check_overlaps(struct report *report, struct store *store, struct error *error);
MUST_CHECK bool check_expiry(struct report *report, struct error *error);
MUST_CHECK bool check_crls(struct report *report, struct store *store, struct error *error);
MUST_CHECK bool check_rcd(struct report *report, const struct vetted_list *vetted, struct fetcher *fetcher,
                          struct error *error);
