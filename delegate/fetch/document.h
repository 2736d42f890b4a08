/* What a URL holds, decoded once and shared; or, remembered for a moment, why it could not be had. */
#pragma once

#include "delegate/fetch/cache.h"
#include "delegate/fetch/fetcher.h"
#include "policy/x509/crl.h"
#include "tnlist/list.h"

/* A CRL may be large and its issuer's certificates many, so the key that it verified under is remembered. */
struct shared_crl {
    struct crl crl;
    _Atomic(struct buffer *) verified_key;
};

/* As signed_data_verify. Threads may call it at the same time. */
MUST_CHECK bool shared_crl_verify(struct shared_crl *shared, const struct public_key *key, struct error *error);
void shared_crl_free(struct shared_crl *shared);

struct document {
    struct cached cached;
    struct error *failure; /* NULL when there is content */
    struct strings warnings;

    /* The content, in the member for its kind. Only a chain and rich call data keep their body. */
    struct response response;
    struct tn_list list;
    struct shared_crl crl;

    /* For the one thread that is loading this URL. */
    int64_t lifetime;
    bool is_failing;
};

/* Gives a reference, which may hold a failure, for document_release. It fails only for a lack of memory. */
MUST_CHECK bool fetcher_document(struct fetcher *fetcher, enum fetch_kind kind, const char *url,
                                 struct document **document, struct error *error);

/* Fails as the fetch did, or adds its warnings. */
MUST_CHECK bool document_check(const struct document *document, struct strings *warnings, struct error *error);

/* NULL is fine. */
void document_release(struct document *document);

/* The `load` of a cache whose keys are kinds and URLs, and whose context is a struct transport. */
struct cached *document_load(struct cache_key key, struct cached *previous, void *transport);
