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

static bool add_header(struct MHD_Response *response, const char *name, const char *value)
{
    return value == NULL || *value == '\0' || MHD_add_response_header(response, name, value) == MHD_YES;
}

static bool add_link(struct MHD_Response *response, const char *url, const char *relation)
{
    char link[ACME_URL_SIZE + sizeof "<>;rel=\"index\""];

    snprintf(link, sizeof link, "<%s>;rel=\"%s\"", url, relation);
    return *url == '\0' || add_header(response, MHD_HTTP_HEADER_LINK, link);
}

static bool add_headers(struct MHD_Response *response, const struct exchange *exchange, const char *nonce)
{
    const struct acme_answer *answer = &exchange->answer;
    char index[ACME_URL_SIZE] = "";

    if (exchange->directory.is_open)
        exchange_url(exchange, "directory", NULL, index);
    return add_header(response, "Replay-Nonce", nonce) &&
           add_header(response, MHD_HTTP_HEADER_LOCATION, answer->location) &&
           add_header(response, MHD_HTTP_HEADER_ALLOW, answer->allowed) && add_link(response, index, "index") &&
           add_link(response, answer->parent, "up");
}

static bool serve(void *context, struct http_request *request, struct error *error)
{
    const struct acme_service *service = context;
    struct exchange exchange = {.host = service->host, .request = request, .now = time(NULL)};
    struct acme_answer *answer = &exchange.answer;
    struct MHD_Response *response = NULL;
    struct buffer nonce = {0};

    acme_respond(&exchange, &nonce);

    bool ok = http_response_new(&answer->body, answer->content_type, "no-store", &response, error) &&
              (add_headers(response, &exchange, buffer_text(&nonce)) || fail_memory(error)) &&
              http_send(request, answer->status, response, error);
    if (response != NULL)
        MHD_destroy_response(response);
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
        (struct http_route){.methods = HTTP_GET | HTTP_POST, .path = ROUTE_ACME, .handle = serve, .context = service};
    return true;
}

const struct service service_acme = {.start = start, .tick = tick, .stop = free};
