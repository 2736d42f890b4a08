/* A certificate request (PKCS#10, RFC 2986), parsed into a plain struct. */
#pragma once

#include "policy/x509/extension.h"
#include "policy/x509/name.h"
#include "policy/x509/signed.h"

/* Every view points into `storage`. */
struct request {
    struct buffer storage;
    struct signed_data signed_data;
    struct name subject;
    struct public_key key;
    struct extensions extensions; /* what was asked for; never copied into a certificate */
};

/* Both take PEM or DER. The caller frees the request even on failure. */
MUST_CHECK bool request_parse(struct bytes content, struct request *request, struct error *error);
MUST_CHECK bool request_load(const char *path, struct request *request, struct error *error);

/* Proves that the requester holds the key. Fails with REASON_REQUEST_INVALID. */
MUST_CHECK bool request_verify(const struct request *request, struct error *error);

void request_free(struct request *request);
