/* One request, from its first line to its answer: the limits, the route and the body. */
#include <stdio.h>
#include <string.h>

#include "ca/server/connection.h"
#include "ca/server/framing.h"
#include "tnlist/base/encoding.h"
#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"
#include "tnlist/base/text.h"

/* What bodies hold beyond SMALL_BODY_SIZE comes out of this, which all connections share. */
#define LARGE_BODIES_SIZE (128 * MIB)

#define MOST_DISCARDED_SIZE (32 * MIB)

enum {
    RANDOM_ID_SIZE = 16
};

void http_exchange_plan_refusal(struct http_exchange *exchange, unsigned int status, const char *format, ...)
{
    va_list arguments;

    if (exchange->refusal != 0)
        return;
    exchange->refusal = status;
    va_start(arguments, format);
    vsnprintf(exchange->why, sizeof exchange->why, format, arguments);
    va_end(arguments);
}

/* As much as fits. */
static void keep_text(struct bytes text, char *out, size_t size)
{
    text = bytes_take(text, size - 1);
    if (text.size > 0)
        memcpy(out, text.data, text.size);
    out[text.size] = '\0';
}

static void plan_too_large(struct http_exchange *exchange, size_t limit)
{
    char text[SIZE_TEXT_SIZE];

    http_exchange_plan_refusal(exchange, MHD_HTTP_CONTENT_TOO_LARGE, "the body is over the limit of %s",
                               size_format(limit, text));
}

/* RFC 9112 section 3.2.2: the target may be a whole URL. */
static const char *path_of(const char *target)
{
    const char *host = *target != '/' ? strstr(target, "://") : NULL;

    return host != NULL ? strchrnul(host + strlen("://"), '/') : target;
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

/* An ID that is not fit to be echoed is replaced, as a missing one is. */
static bool choose_id(struct http_request *request)
{
    struct bytes given = bytes_of(http_header(request, HTTP_REQUEST_ID_HEADER));
    uint8_t random[RANDOM_ID_SIZE];
    struct error unused;

    if (given.size > 0 && given.size < sizeof request->id && text_is_ascii(given) && text_is_plain(given)) {
        memcpy(request->id, given.data, given.size);
        return true;
    }
    if (!crypto_random(random, sizeof random, &unused))
        return false;
    hex_format((struct bytes){random, sizeof random}, request->id, sizeof request->id);
    return true;
}

static void judge_head(struct connection *connection, const char *path, const char *method,
                       const struct framing *framing)
{
    const struct http_server *server = connection->server;
    struct http_exchange *exchange = &connection->exchange;
    struct http_request *request = &exchange->request;

    keep_text(bytes_of(method), exchange->logged_method, sizeof exchange->logged_method);
    request->is_head = strcmp(method, MHD_HTTP_METHOD_HEAD) == 0;
    if (request->is_head || strcmp(method, MHD_HTTP_METHOD_GET) == 0)
        request->method = HTTP_GET;
    else if (strcmp(method, MHD_HTTP_METHOD_POST) == 0)
        request->method = HTTP_POST;
    exchange->route = exchange->hides_nul ? NULL : find_route(server->options, path_of(path), &request->rest);

    if (connection->visit.is_excess)
        http_exchange_plan_refusal(exchange, MHD_HTTP_TOO_MANY_REQUESTS, "the limit on connections is reached");
    else if (!gate_admits_request(server->gate, &connection->visit))
        http_exchange_plan_refusal(exchange, MHD_HTTP_TOO_MANY_REQUESTS, "the limit on requests a second is reached");
    else if (framing->fault != NULL)
        http_exchange_plan_refusal(exchange, MHD_HTTP_BAD_REQUEST, "%s", framing->fault);
    else if (framing->length > server->options->most_body_bytes)
        plan_too_large(exchange, server->options->most_body_bytes);
    else if (exchange->route == NULL)
        http_exchange_plan_refusal(exchange, MHD_HTTP_NOT_FOUND, NO_SUCH_PATH);
    else if ((exchange->route->methods & request->method) == 0)
        http_exchange_plan_refusal(exchange, MHD_HTTP_METHOD_NOT_ALLOWED, "this path takes another method");
}

/* Called again when a worker has finished. */
static enum MHD_Result respond(struct connection *connection)
{
    struct http_exchange *exchange = &connection->exchange;
    struct http_request *request = &exchange->request;
    struct error unsent;

    gate_begin_stage(connection->server->gate, &connection->visit, VISIT_WORKING);
    if (!http_exchange_handle(connection))
        return MHD_YES;

    bool is_last = connection->visit.is_excess || connection->server->is_draining;
    bool ok = (exchange->refusal == 0 || http_refuse(request, exchange->refusal, exchange->why, &unsent)) &&
              (!is_last || http_add_header(request, MHD_HTTP_HEADER_CONNECTION, "close", &unsent)) &&
              MHD_queue_response(request->connection, request->status, request->response) == MHD_YES;
    http_withdraw(request);
    if (ok)
        connection_gather_answer(connection, request->sent_body_size);
    http_exchange_record(connection);
    gate_begin_stage(connection->server->gate, &connection->visit, VISIT_SENDING);
    return ok ? MHD_YES : MHD_NO;
}

/* An answer before the body closes the connection, so the refusal of a request with a small body waits for it. */
static enum MHD_Result take_head(struct connection *connection, const char *path, const char *method)
{
    struct http_exchange *exchange = &connection->exchange;
    struct framing framing = framing_read(exchange->request.connection);

    exchange->has_head = true;
    connection->server->requests_under_way++;
    gate_begin_stage(connection->server->gate, &connection->visit, VISIT_RECEIVING);
    if (connection->server->options->request_ids && !choose_id(&exchange->request))
        return MHD_NO;
    judge_head(connection, path, method, &framing);

    bool is_small = framing.fault == NULL && !framing.is_chunked && framing.length <= SMALL_BODY_SIZE;
    exchange->leaves_body_unread =
        exchange->refusal == MHD_HTTP_CONTENT_TOO_LARGE || (exchange->refusal != 0 && !is_small);
    return exchange->leaves_body_unread ? respond(connection) : MHD_YES;
}

static void drop_body(struct connection *connection)
{
    buffer_free(&connection->exchange.request.body);
    connection->server->large_body_bytes -= connection->exchange.reserved;
    connection->exchange.reserved = 0;
}

/* No answer can be sent in the middle of a body, so the rest of a refused one is read and dropped. */
static enum MHD_Result take_piece(struct connection *connection, struct bytes piece)
{
    struct http_server *server = connection->server;
    struct http_exchange *exchange = &connection->exchange;

    exchange->received += piece.size;
    if (exchange->received > server->options->most_body_bytes)
        plan_too_large(exchange, server->options->most_body_bytes);
    if (exchange->refusal == 0 && exchange->received > SMALL_BODY_SIZE) {
        exchange->reserved += piece.size;
        if (atomic_fetch_add(&server->large_body_bytes, piece.size) + piece.size > LARGE_BODIES_SIZE)
            http_exchange_plan_refusal(exchange, MHD_HTTP_TOO_MANY_REQUESTS,
                                       "too many large bodies are arriving at once");
    }
    if (exchange->refusal == 0)
        buffer_append(&exchange->request.body, piece);
    else
        drop_body(connection);
    return exchange->received <= MOST_DISCARDED_SIZE ? MHD_YES : MHD_NO;
}

void *http_exchange_begin(void *context, const char *target, struct MHD_Connection *handle)
{
    struct connection *connection = connection_of(handle);
    struct bytes rest = bytes_of(target);
    struct bytes path = bytes_split(&rest, '?');

    (void)context;
    if (connection == NULL)
        return NULL;
    connection->exchange = (struct http_exchange){
        .request = {.connection = handle, .started = server_clock()},
        .hides_nul = bytes_contain(path, "%00"),
    };
    keep_text(path, connection->exchange.logged_path, LOGGED_PATH_SIZE);
    return connection;
}

/* Called once for the head, once for each piece of the body, and once more to answer. */
enum MHD_Result http_exchange_continue(void *context, struct MHD_Connection *handle, const char *path,
                                       const char *method, const char *version, const char *piece, size_t *piece_size,
                                       void **state)
{
    struct connection *connection = *state;
    struct bytes bytes = {(const uint8_t *)piece, *piece_size};

    (void)context;
    (void)handle;
    (void)version;
    *piece_size = 0;
    if (connection == NULL)
        return MHD_NO;
    if (!connection->exchange.has_head)
        return take_head(connection, path, method);
    return bytes.size > 0 ? take_piece(connection, bytes) : respond(connection);
}

void http_exchange_end(void *context, struct MHD_Connection *handle, void **state, enum MHD_RequestTerminationCode how)
{
    struct http_server *server = context;
    struct connection *connection = *state;

    (void)handle;
    if (connection == NULL)
        return;
    *state = NULL;
    connection_send_gathered(connection);
    http_exchange_record(connection);
    http_withdraw(&connection->exchange.request);
    drop_body(connection);
    if (connection->exchange.leaves_body_unread && how == MHD_REQUEST_TERMINATED_COMPLETED_OK)
        connection_linger(connection);
    server->requests_under_way -= connection->exchange.has_head;
    gate_begin_stage(server->gate, &connection->visit, VISIT_RECEIVING);
}
