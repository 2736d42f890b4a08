/* A chain, judged: its path, its revocation status and the authority it holds. Immutable, cached and shared. */
#pragma once

#include "delegate/trust/trust.h"
#include "policy/x509/certificate.h"

/* It begins with a `struct cached` (cache.h), and may be retained as one. */
struct credential;

#define CREDENTIAL_UNCOUNTED UINT64_MAX

enum credential_role {
    ROLE_FIRST_PARTY, /* signs calls, under the anchors */
    ROLE_THIRD_PARTY, /* signs rich call data, under the third-party anchors; its TN lists are not read */
    ROLE_CHAIN_ALONE, /* as a first party, but a CA certificate or one without a TN list passes with a warning */
    ROLE_OWN_CHAIN,   /* a signer's own: no anchor, no revocation, and an unavailable TN list is a warning */
};

/* In the order in which they are taken. */
enum credential_step {
    CREDENTIAL_FETCH,
    CREDENTIAL_PATH, /* also the dates, and whether the signer is fit to sign */
    CREDENTIAL_REVOCATION,
    CREDENTIAL_DONE,
};

/* What is known of a path on which nothing is revoked. The highest that holds for any certificate counts. */
enum revocation_status {
    REVOCATION_UNCHECKED, /* no CRL is named, and none that was given applies */
    REVOCATION_GOOD,
    REVOCATION_UNKNOWN, /* a warning says why */
};

/* Every verdict names the signer, so its names are written once. */
struct signer_names {
    struct buffer subject;
    struct buffer issuer;
    char brief[NAME_TEXT_SIZE];
};

struct credential_query {
    enum credential_role role;
    struct bytes chain; /* PEM, or DER certificates back to back: from a file, x5c or a cid: body */
    const char *url;    /* the x5u, fetched when `chain` is empty */
    int64_t now;
};

/*
 * Validates the path and checks revocation, or finds that done. `*step` is the step that failed, or CREDENTIAL_DONE.
 * Release `*credential` in every case: after a failure it is NULL, or good only for credential_signer and the path.
 * Success says nothing of scope: ask one of the three checks below.
 */
MUST_CHECK bool credential_obtain(struct trust *trust, const struct credential_query *query,
                                  struct credential **credential, enum credential_step *step, struct strings *warnings,
                                  struct error *error);

/* Every TN list on the path is available and lies within those above it. This completes judging a chain alone. */
MUST_CHECK bool credential_check_scope(const struct credential *credential, struct strings *warnings,
                                       struct error *error);

/* The same, and the number, in canonical form, is in each of those lists. Logarithmic. */
MUST_CHECK bool credential_check_number(const struct credential *credential, const char *number,
                                        struct strings *warnings, struct error *error);

/* Authority over the host of a URI (RFC 8224 section 8.4). One that names a telephone number goes above instead. */
MUST_CHECK bool credential_check_uri(const struct credential *credential, const char *uri, struct error *error);

/* What follows lasts until the release. The signer is NULL if the chain could not be read, or for NULL. */
const struct certificate *credential_signer(const struct credential *credential);

/* For a credential that has a signer. */
const struct signer_names *credential_signer_names(const struct credential *credential);

/* The signer's P-256 key. Threads may verify with it at the same time. */
gnutls_pubkey_t credential_key(const struct credential *credential);

enum revocation_status credential_revocation_status(const struct credential *credential);

/* From the signer, at 0, to the anchor. The length is 0 unless the path is valid. */
size_t credential_path_length(const struct credential *credential);
const struct certificate *credential_path_at(const struct credential *credential, size_t index);

/* False if a TN list that the certificate at this place refers to was unavailable, as ROLE_OWN_CHAIN tolerates. */
bool credential_has_list(const struct credential *credential, size_t index);

/* The numbers in the signer's TN list; CREDENTIAL_UNCOUNTED if it has an SPC. Linear. */
uint64_t credential_number_count(const struct credential *credential);

/* Would credential_obtain give the same at that time? If so, this counts as a use of all that it was made from. */
bool credential_still_holds(const struct credential *credential, int64_t now);

/* NULL is fine. */
void credential_release(struct credential *credential);
