/* The signing and verification service: what its routes share. docs/openapi.yaml describes them. */
#pragma once

#include "ca/server/http.h"
#include "delegate/verify/verify.h"

#define API_MOST_ROUTES 4
#define API_CONTENT_TYPE "application/json"

/* It outlives the server. Only the currents and the counts change. */
struct api {
    struct verifier verifier;
    struct current wallet;
    struct current tokens;
    void (*log)(const char *message);

    /* By reason, with REASON_NONE for success. */
    _Atomic uint64_t signings[REASON_COUNT];
    _Atomic uint64_t verifications[REASON_COUNT];
};

/* Fills in the routes of what it offers, and returns their number. */
size_t api_list_routes(struct api *api, bool signs, bool verifies, struct http_route routes[API_MOST_ROUTES]);

void api_write_metrics(struct api *api, struct buffer *out);

/* The handlers, whose context is the api. */
bool api_serve_signing(void *context, struct http_request *request, struct error *error);
bool api_serve_verification(void *context, struct http_request *request, struct error *error);
bool api_serve_verdict(void *context, struct http_request *request, struct error *error);
