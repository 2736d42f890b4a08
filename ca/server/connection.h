/* What the server's own files know of a connection and its request. Its event loop uses it, or meanwhile a worker. */
#pragma once

#include <arpa/inet.h>

#include "ca/server/http.h"
#include "tnlist/base/limits.h"

#define SMALL_BODY_SIZE (32 * KIB)
#define NO_SUCH_PATH "nothing is at this path"
#define LOGGED_PATH_SIZE 256
#define LOGGED_METHOD_SIZE 16

struct http_exchange {
    struct http_request request;
    struct job job;
    char logged_method[LOGGED_METHOD_SIZE];
    char logged_path[LOGGED_PATH_SIZE]; /* as it was sent, without its query */
    bool hides_nul;                     /* "%00", which would cut the decoded path short */
    bool has_head;
    bool is_handled;
    bool is_recorded;
    bool leaves_body_unread;
    const struct http_route *route;
    size_t received;
    size_t reserved; /* of the server's large_body_bytes */
    unsigned int refusal;
    char why[HTTP_NOTE_SIZE];
};

struct connection {
    struct http_server *server;
    struct visit visit;
    char peer[INET6_ADDRSTRLEN];
    struct cached *tls;      /* the identity that it was given */
    struct cached *known_by; /* the identity whose CAs last accepted its client, */
    int64_t known_until;     /* and when to ask them again */
    bool is_gathering;
    bool may_be_corked;
    struct http_exchange exchange;
};

/* NULL for one that the gate did not let in. */
struct connection *connection_of(struct MHD_Connection *handle);

/* libmicrohttpd's callbacks, in the order of their calls. The context of each is the server. */
void connection_notify(void *context, struct MHD_Connection *handle, void **state,
                       enum MHD_ConnectionNotificationCode event);
void *http_exchange_begin(void *context, const char *target, struct MHD_Connection *handle);
enum MHD_Result http_exchange_continue(void *context, struct MHD_Connection *handle, const char *path,
                                       const char *method, const char *version, const char *piece, size_t *piece_size,
                                       void **state);
void http_exchange_end(void *context, struct MHD_Connection *handle, void **state, enum MHD_RequestTerminationCode how);

/* What libmicrohttpd writes between these two leaves as one TLS record, where that is safe. */
void connection_gather_answer(struct connection *connection, size_t body_size);
void connection_send_gathered(struct connection *connection);

/* The first refusal stands. It never repeats the request. */
PRINTF_LIKE(3)
void http_exchange_plan_refusal(struct http_exchange *exchange, unsigned int status, const char *format, ...);

/* True once there is an answer or a refusal. Until then the connection is suspended, and must not be touched. */
bool http_exchange_handle(struct connection *connection);

/* Lets go of the response, if there is one. */
void http_withdraw(struct http_request *request);

/* Keeps the socket open for a moment after libmicrohttpd has closed it, and drops what still arrives. */
void connection_linger(const struct connection *connection);

/* Counts and logs the request, once. */
void http_exchange_record(struct connection *connection);
