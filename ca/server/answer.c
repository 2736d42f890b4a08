/* Making a request's response. */
#include <stdio.h>

#include "ca/server/connection.h"

const char *http_header(const struct http_request *request, const char *name)
{
    return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
}

void http_withdraw(struct http_request *request)
{
    if (request->response != NULL)
        MHD_destroy_response(request->response);
    request->response = NULL;
}

bool http_add_header(struct http_request *request, const char *name, const char *value, struct error *error)
{
    return value == NULL || *value == '\0' || MHD_add_response_header(request->response, name, value) == MHD_YES ||
           fail_memory(error);
}

/* Takes over the response, which is NULL for lack of memory. */
static bool adopt(struct http_request *request, unsigned int status, struct MHD_Response *response,
                  struct http_content content, struct error *error)
{
    bool has_body = !request->is_head && status != MHD_HTTP_NOT_MODIFIED && status != MHD_HTTP_NO_CONTENT;
    bool is_passing = status == MHD_HTTP_TOO_MANY_REQUESTS || status == MHD_HTTP_SERVICE_UNAVAILABLE;

    http_withdraw(request);
    request->response = response;
    request->status = status;
    request->sent_body_size = has_body ? content.body.size : 0;
    return (response != NULL || fail_memory(error)) &&
           http_add_header(request, MHD_HTTP_HEADER_CONTENT_TYPE, content.type, error) &&
           http_add_header(request, MHD_HTTP_HEADER_CACHE_CONTROL, content.cache_control, error) &&
           http_add_header(request, "X-Content-Type-Options", "nosniff", error) &&
           http_add_header(request, HTTP_REQUEST_ID_HEADER, request->id, error) &&
           (!is_passing || http_add_header(request, MHD_HTTP_HEADER_RETRY_AFTER, "1", error));
}

bool http_answer(struct http_request *request, unsigned int status, const char *content_type, struct bytes body,
                 struct error *error)
{
    return adopt(request, status,
                 MHD_create_response_from_buffer(body.size, bytes_for_api(body), MHD_RESPMEM_MUST_COPY),
                 (struct http_content){body, content_type, "no-store"}, error);
}

static void release(void *owner)
{
    cached_release(owner);
}

bool http_answer_shared(struct http_request *request, unsigned int status, struct http_content content,
                        struct cached *owner, struct error *error)
{
    struct MHD_Response *response = MHD_create_response_from_buffer_with_free_callback_cls(
        content.body.size, bytes_for_api(content.body), release, owner);

    if (response != NULL)
        cached_retain(owner);
    return adopt(request, status, response, content, error);
}

/* RFC 9110 sections 15.5.2 and 15.5.6. */
static bool add_refusal_headers(struct http_request *request, const struct connection *connection, struct error *error)
{
    static const char *const allowed[] = {
        [HTTP_GET] = "GET, HEAD", [HTTP_POST] = "POST", [HTTP_GET | HTTP_POST] = "GET, HEAD, POST"};

    if (request->status == MHD_HTTP_UNAUTHORIZED)
        return http_add_header(request, MHD_HTTP_HEADER_WWW_AUTHENTICATE, "Bearer realm=\"stirca\"", error);
    if (request->status == MHD_HTTP_METHOD_NOT_ALLOWED)
        return http_add_header(request, MHD_HTTP_HEADER_ALLOW, allowed[connection->exchange.route->methods], error);
    return true;
}

bool http_refuse(struct http_request *request, unsigned int status, const char *why, struct error *error)
{
    const struct connection *connection = connection_of(request->connection);
    const struct http_options *options = connection->server->options;
    struct buffer body = {0};

    snprintf(request->note, sizeof request->note, "%s", why);
    if (options->write_refusal != NULL)
        options->write_refusal(status, why, &body);
    else
        buffer_printf(&body, "%s: %s\n", MHD_get_reason_phrase_for(status), why);

    const char *type = options->write_refusal != NULL ? "application/json" : "text/plain; charset=utf-8";
    bool ok = buffer_check(&body, error) && http_answer(request, status, type, buffer_bytes(&body), error) &&
              add_refusal_headers(request, connection, error);
    buffer_free(&body);
    return ok;
}
