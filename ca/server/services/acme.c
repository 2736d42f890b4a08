/* ACME over HTTP: the route, the headers of an answer, and the sweeping. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "ca/acme/limits.h"
#include "ca/acme/server.h"

struct acme_service {
    const struct service_host *host;
    int64_t swept_at; /* 0 while the server starts */
};

static bool add_link(struct http_request *request, const char *url, const char *relation, struct error *error)
{
    char link[ACME_URL_SIZE + sizeof "<>;rel=\"index\""];

    snprintf(link, sizeof link, "<%s>;rel=\"%s\"", url, relation);
    return *url == '\0' || http_add_header(request, MHD_HTTP_HEADER_LINK, link, error);
}

static bool add_headers(struct http_request *request, const struct exchange *exchange, const char *nonce,
                        struct error *error)
{
    const struct acme_answer *answer = &exchange->answer;
    char index[ACME_URL_SIZE] = "";

    if (exchange->directory.is_open)
        exchange_url(exchange, "directory", NULL, index);
    return http_add_header(request, "Replay-Nonce", nonce, error) &&
           http_add_header(request, MHD_HTTP_HEADER_LOCATION, answer->location, error) &&
           http_add_header(request, MHD_HTTP_HEADER_ALLOW, answer->allowed, error) &&
           add_link(request, index, "index", error) && add_link(request, answer->parent, "up", error);
}

static bool serve(void *context, struct http_request *request, struct error *error)
{
    const struct acme_service *service = context;
    struct exchange exchange = {.host = service->host, .request = request, .now = time(NULL)};
    struct acme_answer *answer = &exchange.answer;
    struct buffer nonce = {0};

    acme_respond(&exchange, &nonce);

    bool ok = buffer_check(&answer->body, error) &&
              http_answer(request, answer->status, answer->content_type, buffer_bytes(&answer->body), error) &&
              add_headers(request, &exchange, buffer_text(&nonce), error);
    buffer_free(&nonce);
    exchange_free(&exchange);
    return ok;
}

static void tick(void *state, int64_t now)
{
    struct acme_service *service = state;
    bool is_starting = service->swept_at == 0;
    struct authority *authority;
    struct error error;

    if (llabs(now - service->swept_at) < ACME_SWEEP_INTERVAL)
        return;
    service->swept_at = now;

    bool ok = pool_borrow(service->host->pool, &authority, &error);
    if (ok) {
        ok = (!is_starting || acme_recover(authority->store, &error)) && acme_sweep(authority->store, now, &error);
        pool_give_back(service->host->pool, authority);
    }
    if (!ok)
        service->host->log(error.message);
}

static bool start(const struct service_host *host, struct service_routes *routes, void **state, struct error *error)
{
    struct acme_service *service = calloc(1, sizeof *service);

    *state = service;
    if (service == NULL)
        return fail_memory(error);
    service->host = host;
    tick(service, time(NULL));
    routes->items[routes->count++] =
        (struct http_route){HTTP_GET | HTTP_POST, ROUTE_ACME, serve, service, HTTP_BLOCKING};
    return true;
}

const struct service service_acme = {.start = start, .tick = tick, .stop = free};
