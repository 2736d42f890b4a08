/* OCSP over HTTP (RFC 6960 appendix A). */
#include <stdlib.h>
#include <time.h>

#include "ca/authority/site.h"
#include "ca/ocsp/responder.h"
#include "ca/server/copies.h"
#include "ca/server/service.h"
#include "tnlist/base/encoding.h"

#define CONTENT_TYPE "application/ocsp-response"
#define CACHE_BUDGET (32 * MIB)
#define LONGEST_KEPT_REQUEST KIB

struct ocsp_service {
    const struct service_host *host;
    struct responder responder;
    struct copies copies;
};

struct question {
    struct ocsp_service *service;
    struct bytes der;
    struct ocsp_request request;
};

static bool read_answer(const struct copy_query *query, struct authority *authority, const struct copy *previous,
                        struct copy *next, struct error *error)
{
    const struct question *question = query->context;

    (void)previous;
    next->version = question->service->host->news->revocations;
    return responder_answer(&question->service->responder, authority, &question->request, time(NULL), &next->body,
                            &next->lifetime, error);
}

/* No response stands in once a later revocation is known. */
static bool answer_and_keep(const struct question *question, const struct http_request *request, struct buffer *der,
                            struct error *error)
{
    struct copy_query query = {
        .key.bytes = question->der, .read = read_answer, .context = question, .needs_outage = true};
    struct copy *copy;
    int64_t age;
    bool ok = copies_get(&question->service->copies, &query, request, &copy, &age, error) &&
              (age == 0 || copy->version == question->service->host->news->revocations ||
               fail(error, REASON_STORE_ERROR, "the store is down"));

    if (ok)
        buffer_append(der, buffer_bytes(&copy->body));
    cached_release((struct cached *)copy);
    return ok;
}

static bool answer_once(const struct question *question, struct buffer *der, struct error *error)
{
    struct pool *pool = question->service->host->pool;
    struct authority *authority;
    int64_t lifetime;

    if (!pool_borrow_to_read(pool, &authority, error))
        return false;

    bool ok = responder_answer(&question->service->responder, authority, &question->request, time(NULL), der, &lifetime,
                               error);
    pool_give_back(pool, authority);
    return ok;
}

/* A nonce asks for a response of its own (RFC 6960 section 4.4.1). */
static bool answer(struct question *question, const struct http_request *request, struct buffer *der,
                   struct error *error)
{
    if (!ocsp_request_read(question->der, &question->request)) {
        ocsp_write_failure(OCSP_MALFORMED_REQUEST, der);
        return true;
    }
    if (question->request.nonce.size > 0 || question->der.size > LONGEST_KEPT_REQUEST)
        return answer_once(question, der, error);
    return answer_and_keep(question, request, der, error);
}

static bool serve(void *context, struct http_request *request, struct error *error)
{
    struct question question = {.service = context, .der = buffer_bytes(&request->body)};
    struct buffer decoded = {0};
    struct buffer der = {0};
    unsigned int status = MHD_HTTP_OK;

    if (request->method == HTTP_GET)
        question.der = base64_decode(&decoded, bytes_of(request->rest), BASE64_PADDED) ? buffer_bytes(&decoded)
                                                                                       : (struct bytes){0};
    if (!buffer_check(&decoded, error) || !answer(&question, request, &der, error)) {
        question.service->host->log(error->message);
        status = error->reason == REASON_STORE_ERROR ? MHD_HTTP_SERVICE_UNAVAILABLE : MHD_HTTP_OK;
        buffer_free(&der);
        ocsp_write_failure(status == MHD_HTTP_OK ? OCSP_INTERNAL_ERROR : OCSP_TRY_LATER, &der);
    }

    bool ok = buffer_check(&der, error) && http_answer(request, status, CONTENT_TYPE, buffer_bytes(&der), error);
    buffer_free(&der);
    buffer_free(&decoded);
    return ok;
}

static bool start(const struct service_host *host, struct service_routes *routes, void **state, struct error *error)
{
    struct ocsp_service *service = calloc(1, sizeof *service);

    *state = service;
    if (service == NULL)
        return fail_memory(error);
    service->host = host;
    routes->items[routes->count++] = (struct http_route){HTTP_POST, ROUTE_OCSP, serve, service, HTTP_BLOCKING};
    routes->items[routes->count++] =
        (struct http_route){HTTP_GET | HTTP_POST, ROUTE_OCSP "/", serve, service, HTTP_BLOCKING};
    return responder_init(&service->responder, error) && copies_init(&service->copies, host->pool, CACHE_BUDGET, error);
}

static void stop(void *state)
{
    struct ocsp_service *service = state;

    if (service != NULL) {
        copies_free(&service->copies);
        responder_free(&service->responder);
    }
    free(service);
}

const struct service service_ocsp = {.start = start, .stop = stop};
