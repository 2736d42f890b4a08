/*
 * A conversation with the ACME server, on a fresh copy of a CA. Each part is a line with a resource, and a body.
 * "$nonce", "$account" and "$order" stand for what the server last gave. No request may make it fail by its own fault.
 */
#include <stdio.h>
#include <string.h>

#include "ca/acme/server.h"
#include "delegate/key/storage.h"
#include "tests/fuzz/calls.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/targets.h"

#define STORE_PATH "ca/" STORE_FILE
#define MOST_REQUESTS 12

struct client {
    struct buffer nonce;
    char account[ACME_URL_SIZE];
    char order[ACME_URL_SIZE];
};

static struct authority the_authority;

/* The linker puts these in place of the server's own, since there is no connection and no other thread. */
const char *stand_in_header(const struct http_request *request, const char *name) __asm__("__wrap_http_header");
bool stand_in_borrow(struct pool *pool, struct authority **authority,
                     struct error *unused) __asm__("__wrap_pool_borrow");
void stand_in_give_back(struct pool *pool, struct authority *authority) __asm__("__wrap_pool_give_back");

bool stand_in_borrow(struct pool *pool, struct authority **authority, struct error *unused)
{
    (void)pool, (void)unused;
    *authority = &the_authority;
    return true;
}

void stand_in_give_back(struct pool *pool, struct authority *authority)
{
    (void)pool, (void)authority;
}

const char *stand_in_header(const struct http_request *request, const char *name)
{
    (void)request, (void)name;
    return ACME_MESSAGE_TYPE;
}

static void refuse_to_log(const char *message)
{
    broken(__FILE__, __LINE__, message);
}

static void note_location(const char *location, const char *resource, char id[ACME_URL_SIZE])
{
    const char *found = strstr(location, resource);

    if (found != NULL)
        snprintf(id, ACME_URL_SIZE, "%s", found + strlen(resource));
}

static bool ask(const struct service_host *host, struct client *client, struct bytes part)
{
    struct buffer text = {0};
    struct buffer path = {0};

    buffer_append(&text, part);
    substitute(&text, "$nonce", buffer_text(&client->nonce));
    substitute(&text, "$account", client->account);
    substitute(&text, "$order", client->order);

    struct bytes body = buffer_bytes(&text);
    buffer_append(&path, bytes_split(&body, '\n'));

    struct http_request request = {.method = body.size > 0 ? HTTP_POST : HTTP_GET, .rest = buffer_text(&path)};
    struct exchange exchange = {.host = host, .request = &request, .now = seed_time()};
    fold(body, &request.body);
    buffer_truncate(&client->nonce, 0);
    acme_respond(&exchange, &client->nonce);
    note_location(exchange.answer.location, "/account/", client->account);
    note_location(exchange.answer.location, "/order/", client->order);
    if (exchange.answer.body.size > 0 && strstr(exchange.answer.content_type, "json") != NULL)
        require_json(&exchange.answer.body);

    bool ok = exchange.answer.status < MHD_HTTP_BAD_REQUEST;
    if (!ok)
        error_set(&last_refusal, REASON_REQUEST_INVALID, "%s", buffer_text(&exchange.answer.body));
    exchange_free(&exchange);
    buffer_free(&request.body);
    buffer_free(&path);
    buffer_free(&text);
    return ok;
}

bool fuzz_acme(struct bytes input)
{
    static struct buffer store;
    struct client client = {0};
    bool ok = input.size > 0;

    require(store.size > 0 || file_read(STORE_PATH, LIMIT_CRL_SIZE, &store, &error));
    scratch_file(STORE_PATH, buffer_bytes(&store));
    require(authority_open("ca", &the_authority, &error));

    const struct service_host host = {
        .configuration = &the_authority.configuration, .fetcher = offline_verifier().fetcher, .log = refuse_to_log};
    for (size_t i = 0; ok && input.size > 0 && i < MOST_REQUESTS; i++)
        ok = ask(&host, &client, take_part(&input));
    authority_close(&the_authority);
    buffer_free(&client.nonce);
    return ok;
}
