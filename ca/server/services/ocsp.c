/* OCSP over HTTP (RFC 6960 appendix A). */
#include <stdlib.h>
#include <time.h>

#include "ca/authority/site.h"
#include "ca/ocsp/responder.h"
#include "ca/server/service.h"
#include "tnlist/base/encoding.h"

struct ocsp_service {
    const struct service_host *host;
    struct responder responder;
};

static bool respond(struct ocsp_service *service, struct bytes question, struct buffer *der, struct error *error)
{
    struct authority *authority;

    if (!pool_borrow(service->host->pool, &authority, error))
        return false;

    bool ok = responder_answer(&service->responder, authority, question, time(NULL), der, error);
    pool_give_back(service->host->pool, authority);
    return ok;
}

static bool serve(void *context, struct http_request *request, struct error *error)
{
    struct ocsp_service *service = context;
    struct buffer decoded = {0};
    struct buffer der = {0};

    if (request->method == HTTP_GET && !base64_decode(&decoded, bytes_of(request->rest), BASE64_PADDED)) {
        ocsp_write_failure(OCSP_MALFORMED_REQUEST, &der);
    } else if (!buffer_check(&decoded, error) ||
               !respond(service, buffer_bytes(request->method == HTTP_GET ? &decoded : &request->body), &der, error)) {
        service->host->log(error->message);
        buffer_free(&der);
        ocsp_write_failure(OCSP_INTERNAL_ERROR, &der);
    }

    bool ok = buffer_check(&der, error) &&
              http_answer(request, MHD_HTTP_OK, "application/ocsp-response", buffer_bytes(&der), error);
    buffer_free(&der);
    buffer_free(&decoded);
    return ok;
}

static bool start(const struct service_host *host, struct service_routes *routes, void **state, struct error *error)
{
    struct ocsp_service *service = malloc(sizeof *service);

    *state = service;
    if (service == NULL)
        return fail_memory(error);
    service->host = host;
    responder_init(&service->responder);
    routes->items[routes->count++] = (struct http_route){HTTP_POST, ROUTE_OCSP, serve, service};
    routes->items[routes->count++] = (struct http_route){HTTP_GET | HTTP_POST, ROUTE_OCSP "/", serve, service};
    return true;
}

static void stop(void *state)
{
    struct ocsp_service *service = state;

    if (service != NULL)
        responder_free(&service->responder);
    free(service);
}

const struct service service_ocsp = {.start = start, .stop = stop};
