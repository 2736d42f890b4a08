/*
 * An HTTP server on libmicrohttpd. An event loop for each core does the reading and writing, and answers what it can
 * at once. A handler that may block gets a thread of its own. Either way, handlers must be thread-safe.
 */
#pragma once

#include <microhttpd.h>

#include "ca/server/current.h"
#include "ca/server/gate.h"
#include "ca/server/metrics.h"
#include "ca/server/tls_identity.h"
#include "ca/server/workers.h"

#define HTTP_REQUEST_ID_HEADER "X-RequestID"
#define HTTP_REQUEST_ID_SIZE 129
#define HTTP_NOTE_SIZE 128
#define HTTP_MOST_LOOPS 32
#define HTTP_MOST_LINGERING 64 /* closed connections whose unread bodies are being drained */

enum http_method {
    HTTP_GET = 1, /* and HEAD */
    HTTP_POST = 2,
};

struct http_request {
    struct MHD_Connection *connection;
    enum http_method method;
    bool is_head;
    const char *rest; /* of the path, after the route's */
    struct buffer body;
    int64_t started; /* by server_clock */
    bool is_on_loop;
    bool must_wait; /* a quick handler has missed a cache or deferred, and is going to be run again */

    struct MHD_Response *response; /* these three once answered */
    unsigned int status;
    size_t sent_body_size;
    char id[HTTP_REQUEST_ID_SIZE]; /* empty unless the server has `request_ids` */
    char note[HTTP_NOTE_SIZE];     /* a handler's few words for the log line */
};

enum http_pace {
    HTTP_BLOCKING,

    /*
     * It waits nowhere but in cache_get, and is first tried on the event loop under cache_never_wait. With `must_wait`
     * set its result is thrown away, and it must count and log nothing.
     */
    HTTP_QUICK,
};

/* A handler answers and returns true. REASON_NOT_FOUND becomes 404; any other failure is logged, and becomes 503. */
struct http_route {
    unsigned int methods;
    const char *path; /* the whole path or, if it ends with a slash, its beginning */
    bool (*handle)(void *context, struct http_request *request, struct error *error);
    void *context;
    enum http_pace pace;
};

/* All of it outlives the server. */
struct http_options {
    const char *address;
    struct current *tls; /* a tls_identity for each new connection; NULL for plain HTTP */
    bool loopback_only;
    const char *path_prefix; /* dropped from a path that has it; a proxy may have done so already */
    const struct http_route *routes;
    size_t route_count;
    struct gate_limits limits;
    size_t most_body_bytes;
    bool request_ids; /* echo the client's X-RequestID, or make one up */
    bool logs_requests;

    /* Loops that accept their own connections share a few of them unevenly. Dealing them out suits slow handlers, but
     * libmicrohttpd then makes two more system calls for each answer. */
    bool deals_connections;
    void (*log)(const char *message);
    void (*log_cause)(const char *message); /* of a failure, which many requests may share */

    /* Optional. Appends a JSON body, in place of plain text, for a refusal that is not a handler's. */
    void (*write_refusal)(unsigned int status, const char *why, struct buffer *json);
};

struct http_server {
    const struct http_options *options;
    struct MHD_Daemon *daemon;
    char address[LISTEN_ADDRESS_SIZE];
    int listener;
    pthread_t acceptor;
    bool is_accepting;
    struct gate *gate;
    struct workers *workers;
    struct workers *large_body_workers; /* few, since a body takes far more memory once it is parsed */
    struct route_metrics *metrics;      /* for each route, and then for all other paths */
    atomic_size_t requests_under_way;
    atomic_size_t large_body_bytes;
    atomic_size_t suspended; /* connections that are with a worker */
    atomic_size_t lingering;
    atomic_bool is_draining;
    atomic_bool is_stopping;
};

/* The server must not move. Stop it even after a failure. */
MUST_CHECK bool http_start(const struct http_options *options, struct http_server *server, struct error *error);

/* Stops listening, and gives the answers under way a few seconds. Each of those closes its connection. */
void http_drain(struct http_server *server);

/* After that: waits for the handlers, and closes. Both are fine for a server that is {0}. */
void http_stop(struct http_server *server);

/* Appends the metrics on requests and connections. */
void http_write_metrics(const struct http_server *server, struct buffer *out);

/* Is the client on this machine, and no proxy that says it speaks for another? */
bool http_client_is_local(const struct http_request *request);

/* Has the client a certificate under the server's current client CAs? */
bool http_client_is_verified(const struct http_request *request);

/* For a quick handler with slow work ahead. If this is true it returns at once, and is run again on a thread. */
bool http_defer(struct http_request *request);

const char *http_header(const struct http_request *request, const char *name);

/* With a copy of the body, which clients are not to cache. It is sent when the handler has returned. */
MUST_CHECK bool http_answer(struct http_request *request, unsigned int status, const char *content_type,
                            struct bytes body, struct error *error);

struct http_content {
    struct bytes body;
    const char *type;
    const char *cache_control;
};

/* Without a copy: the answer holds a reference to the body's owner. */
MUST_CHECK bool http_answer_shared(struct http_request *request, unsigned int status, struct http_content content,
                                   struct cached *owner, struct error *error);

/* After answering. A value that is NULL or empty adds nothing. */
MUST_CHECK bool http_add_header(struct http_request *request, const char *name, const char *value, struct error *error);

/* Answers as the server does by itself: with `why`, in the server's form, and the headers that the status needs. */
MUST_CHECK bool http_refuse(struct http_request *request, unsigned int status, const char *why, struct error *error);
