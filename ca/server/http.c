#include "ca/server/http.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tnlist/base/limits.h"

#define TLS_PRIORITIES "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2:-RSA:-SHA1"
#define TEXT "text/plain; charset=utf-8"

enum {
    DRAIN_STEPS = 300,
    DRAIN_STEP_MICROSECONDS = 10000,
};

/* libmicrohttpd gives the certificate callback no context, so a process has one server. */
static struct tls_identity *presented;
static atomic_uint requests_under_way;

static int present_certificate(gnutls_session_t session, const gnutls_datum_t *issuers, int issuer_count,
                               const gnutls_pk_algorithm_t *algorithms, int algorithm_count,
                               gnutls_pcert_st **certificates, unsigned int *count, gnutls_privkey_t *key)
{
    (void)session;
    (void)issuers;
    (void)issuer_count;
    (void)algorithms;
    (void)algorithm_count;
    *certificates = presented->certificates;
    *count = presented->count;
    *key = presented->key.handle;
    return 0;
}

const char *http_header(const struct http_request *request, const char *name)
{
    return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
}

bool http_response_new(struct buffer *body, const char *content_type, const char *cache_control,
                       struct MHD_Response **response, struct error *error)
{
    *response = body->failed ? NULL : MHD_create_response_from_buffer(body->size, body->data, MHD_RESPMEM_MUST_FREE);
    if (*response == NULL) {
        buffer_free(body);
        return fail_memory(error);
    }
    *body = (struct buffer){0};
    if (MHD_add_response_header(*response, MHD_HTTP_HEADER_CONTENT_TYPE, content_type) == MHD_YES &&
        MHD_add_response_header(*response, MHD_HTTP_HEADER_CACHE_CONTROL, cache_control) == MHD_YES &&
        MHD_add_response_header(*response, "X-Content-Type-Options", "nosniff") == MHD_YES)
        return true;
    MHD_destroy_response(*response);
    *response = NULL;
    return fail_memory(error);
}

bool http_send(struct http_request *request, unsigned int status, struct MHD_Response *response, struct error *error)
{
    if (MHD_queue_response(request->connection, status, response) != MHD_YES)
        return fail(error, REASON_SERVER_ERROR, "the answer could not be sent");
    request->status = status;
    return true;
}

static bool answer(struct http_request *request, unsigned int status, const char *content_type, struct bytes body,
                   const char *allowed, struct error *error)
{
    struct buffer copy = {0};
    struct MHD_Response *response;

    buffer_append(&copy, body);
    if (!http_response_new(&copy, content_type, "no-store", &response, error))
        return false;

    bool ok = (allowed == NULL || MHD_add_response_header(response, MHD_HTTP_HEADER_ALLOW, allowed) == MHD_YES ||
               fail_memory(error)) &&
              http_send(request, status, response, error);
    MHD_destroy_response(response);
    return ok;
}

bool http_answer(struct http_request *request, unsigned int status, const char *content_type, struct bytes body,
                 struct error *error)
{
    return answer(request, status, content_type, body, NULL, error);
}

/* Says no more than the status does: neither the request nor the cause is repeated. */
static enum MHD_Result refuse(struct http_request *request, unsigned int status, const char *allowed)
{
    struct error unsent;

    return answer(request, status, TEXT, bytes_of(MHD_get_reason_phrase_for(status)), allowed, &unsent) ? MHD_YES
                                                                                                        : MHD_NO;
}

static const struct http_route *find_route(const struct http_options *options, const char *path, const char **rest)
{
    size_t prefix_length = strlen(options->path_prefix);

    if (strncmp(path, options->path_prefix, prefix_length) == 0 && path[prefix_length] == '/')
        path += prefix_length;
    for (size_t i = 0; i < options->route_count; i++) {
        const char *start = options->routes[i].path;
        size_t length = strlen(start);
        if (strncmp(path, start, length) == 0 && (start[length - 1] == '/' || path[length] == '\0')) {
            *rest = path + length;
            return &options->routes[i];
        }
    }
    return NULL;
}

static enum MHD_Result dispatch(const struct http_options *options, const char *path, struct http_request *request)
{
    static const char *const allowed[] = {
        [HTTP_GET] = "GET, HEAD", [HTTP_POST] = "POST", [HTTP_GET | HTTP_POST] = "GET, HEAD, POST"};
    const struct http_route *route = find_route(options, path, &request->rest);
    struct error error;

    if (route == NULL)
        return refuse(request, MHD_HTTP_NOT_FOUND, NULL);
    if ((route->methods & request->method) == 0)
        return refuse(request, MHD_HTTP_METHOD_NOT_ALLOWED, allowed[route->methods]);
    if (buffer_check(&request->body, &error) && route->handle(route->context, request, &error))
        return MHD_YES;
    if (error.reason == REASON_NOT_FOUND)
        return refuse(request, MHD_HTTP_NOT_FOUND, NULL);
    options->log(error.message);
    return refuse(request, MHD_HTTP_SERVICE_UNAVAILABLE, NULL);
}

static enum MHD_Result begin_request(struct MHD_Connection *connection, const char *method, void **state)
{
    struct http_request *request = calloc(1, sizeof *request);
    uint64_t length;

    if (request == NULL)
        return MHD_NO;
    *state = request;
    requests_under_way++;
    request->connection = connection;
    if (strcmp(method, MHD_HTTP_METHOD_GET) == 0 || strcmp(method, MHD_HTTP_METHOD_HEAD) == 0)
        request->method = HTTP_GET;
    else if (strcmp(method, MHD_HTTP_METHOD_POST) == 0)
        request->method = HTTP_POST;

    const char *announced = http_header(request, MHD_HTTP_HEADER_CONTENT_LENGTH);
    if (announced != NULL && !bytes_to_unsigned(bytes_of(announced), LIMIT_REQUEST_BODY_SIZE, &length))
        return refuse(request, MHD_HTTP_CONTENT_TOO_LARGE, NULL);
    return MHD_YES;
}

/* Called once for the head, once for each piece of the body, and once more to answer. */
static enum MHD_Result serve(void *context, struct MHD_Connection *connection, const char *path, const char *method,
                             const char *version, const char *piece, size_t *piece_size, void **state)
{
    const struct http_server *server = context;
    struct http_request *request = *state;

    (void)version;
    if (request == NULL)
        return begin_request(connection, method, state);
    if (*piece_size == 0)
        return dispatch(server->options, path, request);
    if (request->body.size + *piece_size > LIMIT_REQUEST_BODY_SIZE)
        return MHD_NO; /* a chunked body; no answer can be queued in the middle of one */
    buffer_append(&request->body, (struct bytes){(const uint8_t *)piece, *piece_size});
    *piece_size = 0;
    return MHD_YES;
}

static void end_request(void *context, struct MHD_Connection *connection, void **state,
                        enum MHD_RequestTerminationCode how)
{
    struct http_request *request = *state;

    (void)context;
    (void)connection;
    (void)how;
    if (request == NULL)
        return;
    buffer_free(&request->body);
    free(request);
    *state = NULL;
    requests_under_way--;
}

bool http_start(const struct http_options *options, struct http_server *server, struct error *error)
{
    int listener;

    *server = (struct http_server){.options = options};
    if (!listener_open(options->address, &listener, server->address, error))
        return false;
    presented = options->tls;
    /* clang-format off */
    server->daemon = MHD_start_daemon(
        MHD_USE_TLS | MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC,
        0, NULL, NULL, serve, server,
        MHD_OPTION_LISTEN_SOCKET, listener,
        MHD_OPTION_HTTPS_CERT_CALLBACK, present_certificate,
        MHD_OPTION_HTTPS_PRIORITIES, TLS_PRIORITIES,
        MHD_OPTION_CONNECTION_LIMIT, (unsigned int)HTTP_MOST_CONNECTIONS,
        MHD_OPTION_PER_IP_CONNECTION_LIMIT, (unsigned int)HTTP_MOST_CONNECTIONS_PER_ADDRESS,
        MHD_OPTION_CONNECTION_TIMEOUT, (unsigned int)HTTP_IDLE_SECONDS,
        MHD_OPTION_NOTIFY_COMPLETED, end_request, NULL,
        MHD_OPTION_END);
    /* clang-format on */
    return server->daemon != NULL ||
           fail(error, REASON_SERVER_ERROR, "the server on %s did not start", server->address);
}

void http_stop(struct http_server *server)
{
    if (server->daemon == NULL)
        return;

    int listener = MHD_quiesce_daemon(server->daemon);
    for (int step = 0; step < DRAIN_STEPS && requests_under_way > 0; step++)
        usleep(DRAIN_STEP_MICROSECONDS);
    MHD_stop_daemon(server->daemon);
    server->daemon = NULL;
    if (listener >= 0)
        close(listener);
}
