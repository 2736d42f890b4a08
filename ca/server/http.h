/* An HTTPS server on libmicrohttpd. Each connection has a thread, so a handler may block, and must be thread-safe. */
#pragma once

#include <microhttpd.h>

#include "ca/server/listener.h"
#include "ca/server/tls_identity.h"

#define HTTP_MOST_CONNECTIONS 900 /* within the usual limit of 1024 open files */
#define HTTP_MOST_CONNECTIONS_PER_ADDRESS 300
#define HTTP_IDLE_SECONDS 30

enum http_method {
    HTTP_GET = 1, /* and HEAD */
    HTTP_POST = 2,
};

struct http_request {
    struct MHD_Connection *connection;
    enum http_method method;
    const char *rest; /* of the path, after the route's */
    struct buffer body;
    unsigned int status; /* once answered */
};

/* A handler answers and returns true. REASON_NOT_FOUND becomes 404; any other failure is logged, and becomes 503. */
struct http_route {
    unsigned int methods;
    const char *path; /* the whole path or, if it ends with a slash, its beginning */
    bool (*handle)(void *context, struct http_request *request, struct error *error);
    void *context;
};

/* All of it outlives the server. */
struct http_options {
    const char *address;
    struct tls_identity *tls;
    const char *path_prefix; /* dropped from a path that has it; a proxy may have done so already */
    const struct http_route *routes;
    size_t route_count;
    void (*log)(const char *message);
};

struct http_server {
    const struct http_options *options;
    struct MHD_Daemon *daemon;
    char address[LISTEN_ADDRESS_SIZE];
};

/* The server must not move. */
MUST_CHECK bool http_start(const struct http_options *options, struct http_server *server, struct error *error);

/* Stops listening, lets the answers under way finish for a few seconds, and closes. Fine for a server that is {0}. */
void http_stop(struct http_server *server);

const char *http_header(const struct http_request *request, const char *name);

/* Takes over the body's memory. The caller destroys the response when it has no more use for it. */
MUST_CHECK bool http_response_new(struct buffer *body, const char *content_type, const char *cache_control,
                                  struct MHD_Response **response, struct error *error);
MUST_CHECK bool http_send(struct http_request *request, unsigned int status, struct MHD_Response *response,
                          struct error *error);

/* Both at once, with a copy of the body, which is not to be cached. */
MUST_CHECK bool http_answer(struct http_request *request, unsigned int status, const char *content_type,
                            struct bytes body, struct error *error);
