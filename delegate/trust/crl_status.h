/* What one CRL says about one certificate (RFC 5280 section 6.3.3). Nothing is fetched. */
#pragma once

#include "delegate/fetch/document.h"
#include "delegate/trust/path.h"
#include "policy/x509/chain.h"

/* Of what several CRLs say, the highest counts. */
enum crl_status {
    CRL_UNRELATED,     /* it is about other certificates */
    CRL_UNUSABLE,      /* badly signed, out of date, or incomplete */
    CRL_PRESUMED_GOOD, /* not listed on a trusted signer's CRL, which may not be the one that the certificate names */
    CRL_GOOD,
    CRL_REVOKED,
};

struct crl_question {
    const struct path *path;
    size_t index;                /* of the certificate, which has an issuer on the path */
    const struct chain *signers; /* trusted as given */
    struct moment *moment;
};

/*
 * `is_fetched` says that the CRL came from the certificate's own distribution point. For CRL_UNRELATED, CRL_UNUSABLE
 * and CRL_REVOKED, `why` is set; a lack of memory shows there too.
 */
enum crl_status crl_status_of(struct shared_crl *shared, bool is_fetched, const struct crl_question *question,
                              struct error *why);
