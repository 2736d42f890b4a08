/* The flags that describe a certificate, and the order that they make. */
#pragma once

#include "ca/cli/flags/brand.h"
#include "ca/cli/flags/fetch.h"
#include "ca/cli/flags/scope.h"
#include "ca/issue/issue.h"

extern const struct flag flag_csr, flag_ca, flag_dns;
extern const struct flag flag_org, flag_country, flag_holder, flag_lifetime, flag_path_length;
extern const struct flag flag_by_reference, flag_vouch, flag_allow_overlap;
extern const struct flag flag_must_include, flag_permit, flag_must_exclude, flag_enhanced;
extern const struct flag flag_permitted_crn, flag_any_crn, flag_pinned_rcd, flag_rcd_digest_only;

#define SUBJECT_FLAGS &flag_org, &flag_country, &flag_holder, &flag_lifetime, &flag_path_length
#define GRANT_FLAGS &flag_by_reference, &flag_vouch, &flag_allow_overlap, SCOPE_FLAGS
#define CONSTRAINT_FLAGS                                                                                               \
    &flag_pinned_rcd, &flag_rcd_digest_only, &flag_digest, &flag_permitted_crn, &flag_any_crn, &flag_must_include,     \
        &flag_permit, &flag_must_exclude, &flag_enhanced

/* What an order points to. Start from {0}. */
struct order_parts {
    struct request request;
    struct tn_list scope;
    struct brand *brands;
    size_t brand_count;
    struct constraints constraints;
};

/*
 * Reads the files that the flags name, vets the brands, and fills in the issuance's order. A brand or constraint
 * that is refused becomes the issuance's refusal, for the audit log. The caller frees the parts even on failure.
 */
MUST_CHECK bool order_from_arguments(const struct arguments *arguments, struct fetcher *fetcher,
                                     struct order_parts *parts, struct issuance *issuance, struct error *error);

/* The second half of that: vets `brand_files`, and makes the order's constraints from them and the flags. */
MUST_CHECK bool order_constrain(const struct arguments *arguments, const struct strings *brand_files,
                                const struct strings *call_reasons, struct fetcher *fetcher, struct order_parts *parts,
                                struct issuance *issuance, struct error *error);

void order_parts_free(struct order_parts *parts);
