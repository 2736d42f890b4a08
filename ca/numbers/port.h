/* Porting: changing a TN list that is served by reference (RFC 8226 section 10.1), with no new certificate. */
#pragma once

#include "ca/numbers/amendment.h"

/* Start from {0}, and fill in the first part. Free the amendment. */
struct port {
    const struct record *record; /* any of the certificates that share the list */
    struct amendment amendment;
    const char *vouch; /* or NULL */
    bool allow_overlap;
    bool cascades; /* trim or revoke the strays, which otherwise refuse the change */

    int64_t version;          /* the list's, afterwards */
    bool has_revoked;         /* so the caller must run port_publish */
    size_t unpublished_count; /* of those revocations, after it: their CRL waits for its key */
};

/*
 * What is added is judged as an order would be, for every live certificate that has the list. The change, its cascade
 * and their audit entries are one transaction; a refusal is logged. It needs no key. The fetcher is for the lists
 * that other CAs serve above it.
 */
MUST_CHECK bool port_numbers(struct authority *authority, struct port *port, struct fetcher *fetcher, int64_t now,
                             struct error *error);

/* Signs the CRLs after a cascade, as revoke_publish does. A revocation that another signer must list adds a warning. */
MUST_CHECK bool port_publish(struct authority *authority, struct port *port, const struct password_source *passwords,
                             const char *key_location, int64_t now, struct error *error);
