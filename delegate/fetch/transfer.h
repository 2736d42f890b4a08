/* One request, behind the guard and within the limits of its kind. Nothing here is cached. */
#pragma once

#include "delegate/fetch/response.h"
#include "delegate/fetch/transport.h"

struct transfer_request {
    enum fetch_kind kind;
    const char *url;
    bool takes_any_status;

    /* With a content type, the request is a POST of the content. */
    const char *content_type;
    struct bytes content;

    /* Either one, if neither NULL nor empty, makes the request conditional and 304 an answer. */
    const char *etag;
    const char *last_modified;

    /* Optional. Called as the body grows, once the headers are known. It may take bytes off the front. */
    bool (*drain)(struct buffer *body, void *context, struct error *error);
    void *context;
};

/* A resource answers in the server's place. The caller frees the body even on failure. */
MUST_CHECK bool transfer_get(const struct transport *transport, const struct transfer_request *request,
                             struct response *response, struct error *error);

/* Warns if the response has another content type than its kind should. */
MUST_CHECK bool transfer_check_type(enum fetch_kind kind, const char *url, const struct response *response,
                                    struct strings *warnings, struct error *error);

/* Puts the URL before the message. Any cause but a refusal or a lack of memory becomes REASON_FETCH_FAILED. */
void transfer_blame(enum fetch_kind kind, const char *url, struct error *error);
