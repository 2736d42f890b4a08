/* Answering OCSP requests from the store as it is at that moment. */
#pragma once

#include <pthread.h>

#include "ca/authority/issuer.h"
#include "ca/ocsp/response.h"
#include "delegate/fetch/cache.h"

/* Threads share one. It remembers only what never changes: each issuer's name and key, and its signers' keys. */
struct responder {
    pthread_mutex_t lock;
    struct known_issuer *issuers;
    size_t count;
    struct cache *keys;
};

/* Free it even after a failure. */
MUST_CHECK bool responder_init(struct responder *responder, struct error *error);

/*
 * Appends an OCSPResponse. One signer can speak for one issuer only, so the first question about an issuer with OCSP
 * chooses it, and those about others are answered "unknown". False means trouble on our side. `*lifetime` is the
 * seconds for which the response may be repeated: 0 unless it says "good" or "revoked" of every question.
 */
MUST_CHECK bool responder_answer(struct responder *responder, struct authority *authority,
                                 const struct ocsp_request *request, int64_t now, struct buffer *der, int64_t *lifetime,
                                 struct error *error);

void responder_free(struct responder *responder);
