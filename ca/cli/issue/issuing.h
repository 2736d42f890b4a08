/* What the commands that issue a certificate have in common: opening the CA and the issuer, and reporting. */
#pragma once

#include "ca/cli/flags/ca.h"
#include "ca/cli/flags/order.h"

extern const struct flag flag_chain_out;
extern const struct flag flag_dry_run;

#define ISSUING_FLAGS &flag_chain_out, &flag_dry_run, ISSUER_KEY_FLAGS, FETCH_FLAGS

/* It must not move. */
struct issuing {
    const struct arguments *arguments;
    enum issue_mode mode;
    struct passwords passwords;
    struct authority authority;
    struct fetcher *fetcher;
    struct issuer issuer;
    struct order_parts parts;
    struct issuance issuance;
};

/* Opens the CA, and checks that --out can be written. Call issuing_end in every case. */
MUST_CHECK bool issuing_begin(const struct arguments *arguments, struct issuing *issuing, struct error *error);

/* Opens the issuer, fetches the lists above it, and unlocks it unless this is a dry run. */
MUST_CHECK bool issuing_open_issuer(struct issuing *issuing, const char *name, struct error *error);

/* Issues the order. A long list takes a while to store, which a terminal is shown. */
MUST_CHECK bool issuing_issue(struct issuing *issuing, struct error *error);

/* Writes the chain to --out, and prints the result. */
MUST_CHECK bool issuing_report(struct issuing *issuing, struct error *error);

/* Prints the warnings of an order that was refused, since they may explain why. */
void issuing_end(struct issuing *issuing);

/* The members of an issued certificate's JSON object. */
void issuance_write_json(const struct issuance *issuance, enum issue_mode mode, struct buffer *json);

/* All of `issue`, and of `delegate` for one certificate. */
MUST_CHECK bool issue_from_request(const struct arguments *arguments, bool delegates, struct error *error);

#define REQUEST_ISSUING_FLAGS                                                                                          \
    &flag_dir, &flag_issuer, &flag_csr, &flag_ca, &flag_dns, SUBJECT_FLAGS, GRANT_FLAGS, CONSTRAINT_FLAGS, ISSUING_FLAGS
