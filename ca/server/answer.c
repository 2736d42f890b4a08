/* Making responses and sending them. */
#include <stdio.h>

#include "ca/server/connection.h"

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

static bool add_header(struct MHD_Response *response, const char *name, const char *value)
{
    return MHD_add_response_header(response, name, value) == MHD_YES;
}

/* RFC 9110 sections 15.5.2 and 15.5.6, and RFC 6585 section 4. */
static bool add_headers_for(unsigned int status, const struct connection *connection, struct MHD_Response *response)
{
    static const char *const allowed[] = {
        [HTTP_GET] = "GET, HEAD", [HTTP_POST] = "POST", [HTTP_GET | HTTP_POST] = "GET, HEAD, POST"};

    switch (status) {
    case MHD_HTTP_UNAUTHORIZED:
        return add_header(response, MHD_HTTP_HEADER_WWW_AUTHENTICATE, "Bearer realm=\"stirca\"");
    case MHD_HTTP_METHOD_NOT_ALLOWED:
        return add_header(response, MHD_HTTP_HEADER_ALLOW, allowed[connection->exchange.route->methods]);
    case MHD_HTTP_TOO_MANY_REQUESTS:
        return add_header(response, MHD_HTTP_HEADER_RETRY_AFTER, "1");
    default:
        return true;
    }
}

/* Takes over the body. */
static bool answer(struct http_request *request, unsigned int status, const char *content_type, struct buffer *body,
                   struct error *error)
{
    const struct connection *connection = connection_of(request->connection);
    struct MHD_Response *response;

    if (!http_response_new(body, content_type, "no-store", &response, error))
        return false;

    bool has_headers = add_headers_for(status, connection, response) &&
                       (request->id[0] == '\0' || add_header(response, HTTP_REQUEST_ID_HEADER, request->id)) &&
                       (!connection->visit.is_excess || add_header(response, MHD_HTTP_HEADER_CONNECTION, "close"));
    bool ok = has_headers ? http_send(request, status, response, error) : fail_memory(error);
    MHD_destroy_response(response);
    return ok;
}

bool http_answer(struct http_request *request, unsigned int status, const char *content_type, struct bytes body,
                 struct error *error)
{
    struct buffer copy = {0};

    buffer_append(&copy, body);
    return answer(request, status, content_type, &copy, error);
}

bool http_refuse(struct http_request *request, unsigned int status, const char *why, struct error *error)
{
    const struct http_options *options = connection_of(request->connection)->server->options;
    struct buffer body = {0};

    snprintf(request->note, sizeof request->note, "%s", why);
    if (options->write_refusal != NULL) {
        options->write_refusal(status, why, &body);
        return answer(request, status, "application/json", &body, error);
    }
    buffer_printf(&body, "%s: %s\n", MHD_get_reason_phrase_for(status), why);
    return answer(request, status, "text/plain; charset=utf-8", &body, error);
}
