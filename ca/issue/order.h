/* What is asked of the CA. An order borrows all that it points to. */
#pragma once

#include "ca/store/records.h"
#include "policy/rcd/brand.h"
#include "policy/x509/request.h"

/* NULL and zero mean "not given". */
struct order {
    enum certificate_kind kind;

    /* The key: from a request, whose signature is checked, or else one that this CA made or has certified before. */
    const struct request *request;
    const struct public_key *key;

    const char *organization; /* both override the request's */
    const char *country;
    const char *holder;    /* by default the organisation */
    bool lends_no_subject; /* nobody vetted the request's: what the two fields above do not give is left out */

    const struct tn_list *scope; /* normalized */
    bool by_reference;
    bool delegates; /* insist on an issuer that a TN list limits */
    const char *vouch;
    bool allow_overlap;

    const struct constraints *constraints;
    const struct brand *brands; /* that the constraints pin; the audit log keeps them */
    size_t brand_count;
    const struct strings *dns_names;

    int64_t lifetime;
    bool has_path_length;
    uint64_t path_length;

    const char *order_key; /* 64 characters at most, stored for a rerun to find the certificate by */

    /* A renewal has the subject and the TN list, served at the same URL, of the certificate that it renews. */
    const struct record *renews;
    const struct certificate *renewed;
};

const struct public_key *order_public_key(const struct order *order);
bool order_is_for_ca(const struct order *order);

/* Never NULL: what was not given is empty. */
const struct tn_list *order_scope(const struct order *order);
const struct constraints *order_constraints(const struct order *order);
const struct strings *order_dns_names(const struct order *order);
