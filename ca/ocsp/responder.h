/* Answering OCSP requests from the store as it is at that moment. */
#pragma once

#include <pthread.h>

#include "ca/authority/issuer.h"
#include "ca/ocsp/response.h"

/* Threads share one. It remembers only what never changes: each issuer's name and key. */
struct responder {
    pthread_mutex_t lock;
    struct known_issuer *issuers;
    size_t count;
};

void responder_init(struct responder *responder);

/*
 * Appends an OCSPResponse. One signer can speak for one issuer only, so the first question about an issuer with OCSP
 * chooses it, and those about others are answered "unknown". False means trouble on our side.
 */
MUST_CHECK bool responder_answer(struct responder *responder, struct authority *authority, struct bytes request,
                                 int64_t now, struct buffer *der, struct error *error);

void responder_free(struct responder *responder);
