/* Serving what the CA publishes, and the health of its store. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ca/authority/site.h"
#include "ca/publish/publication.h"
#include "ca/server/copies.h"
#include "ca/server/service.h"
#include "ca/store/log.h"
#include "tnlist/base/text.h"

#define CACHE_BUDGET (320 * MIB)

enum {
    NAME_SIZE = 72
};

struct shelf {
    const struct copies *copies;
    const struct publication *publication;
    char cache_control[CACHE_CONTROL_SIZE];
};

struct repository {
    struct copies copies;
    struct shelf shelves[PUBLICATION_COUNT];
};

static bool read_content(const struct publication *publication, struct authority *authority, const char *name,
                         struct copy *copy, struct error *error)
{
    struct store *store = authority->store;
    char digest[SHA256_TEXT_SIZE];

    if (!store_finish(store,
                      store_begin(store, STORE_READ, error) &&
                          publication->read(authority, name, &copy->version, &copy->body, error),
                      error) ||
        !crypto_sha256_text(buffer_bytes(&copy->body), digest, error))
        return false;
    snprintf(copy->etag, sizeof copy->etag, "\"%.*s\"", COPY_ETAG_DIGITS, digest);
    copy->lifetime = publication->is_immutable ? COPY_IMMUTABLE : authority->configuration.list_max_age;
    return true;
}

static bool read_publication(const struct copy_query *query, struct authority *authority, const struct copy *previous,
                             struct copy *next, struct error *error)
{
    const struct publication *publication = query->context;
    char name[NAME_SIZE];

    snprintf(name, sizeof name, "%.*s", BYTES_FORMAT(query->key.bytes));
    return publication->read(authority, name, &next->version, NULL, error) &&
           ((previous != NULL && previous->version == next->version) ||
            read_content(publication, authority, name, next, error));
}

/* RFC 9110 section 13.1.2. A search will do for its list, since no other tag can contain our quoted digest. */
static bool client_has(const struct http_request *request, const char *etag)
{
    const char *tags = http_header(request, MHD_HTTP_HEADER_IF_NONE_MATCH);

    return tags != NULL && (strcmp(tags, "*") == 0 || strstr(tags, etag) != NULL);
}

/* With its age (RFC 9111 section 5.1), a copy that stands in lapses in other caches when it does here. */
static bool send_copy(const struct shelf *shelf, struct copy *copy, int64_t age, struct http_request *request,
                      struct error *error)
{
    struct http_content content = {buffer_bytes(&copy->body), shelf->publication->content_type, shelf->cache_control};
    char seconds[sizeof "-9223372036854775808"] = "";

    if (age > 0) {
        snprintf(seconds, sizeof seconds, "%" PRId64, age);
        snprintf(request->note, sizeof request->note, "unchecked copy");
    }
    return http_answer_shared(request, client_has(request, copy->etag) ? MHD_HTTP_NOT_MODIFIED : MHD_HTTP_OK, content,
                              &copy->cached, error) &&
           http_add_header(request, MHD_HTTP_HEADER_ETAG, copy->etag, error) &&
           http_add_header(request, MHD_HTTP_HEADER_AGE, seconds, error);
}

static bool serve_publication(void *context, struct http_request *request, struct error *error)
{
    const struct shelf *shelf = context;
    const struct publication *publication = shelf->publication;
    const char *suffix = strrchr(request->rest, '.');
    struct bytes file = bytes_of(request->rest);

    if (suffix == NULL || strcmp(suffix, publication->suffix) != 0 || suffix - request->rest >= NAME_SIZE ||
        !text_is_graphic(file))
        return fail(error, REASON_NOT_FOUND, "no such file");

    struct copy_query query = {.key = {(int)(publication - publications), bytes_take(file, file.size - strlen(suffix))},
                               .read = read_publication,
                               .context = publication};
    struct copy *copy;
    int64_t age;
    bool ok =
        copies_get(shelf->copies, &query, request, &copy, &age, error) && send_copy(shelf, copy, age, request, error);
    cached_release((struct cached *)copy);
    return ok;
}

static bool serve_health(void *pool, struct http_request *request, struct error *error)
{
    struct authority *authority;
    struct log_head head;

    if (!pool_borrow_to_read(pool, &authority, error))
        return false;

    bool ok = log_read_head(authority->store, &head, error);
    pool_give_back(pool, authority);
    return ok && http_answer(request, MHD_HTTP_OK, "application/json", bytes_of("{\"status\":\"ok\"}\n"), error);
}

static bool start(const struct service_host *host, struct service_routes *routes, void **state, struct error *error)
{
    struct repository *repository = calloc(1, sizeof *repository);

    *state = repository;
    if (repository == NULL)
        return fail_memory(error);
    for (size_t i = 0; i < PUBLICATION_COUNT; i++) {
        struct shelf *shelf = &repository->shelves[i];
        *shelf = (struct shelf){.copies = &repository->copies, .publication = &publications[i]};
        publication_cache_control(shelf->publication, host->configuration, shelf->cache_control);
        routes->items[routes->count++] =
            (struct http_route){HTTP_GET, publications[i].route, serve_publication, shelf, HTTP_QUICK};
    }
    routes->items[routes->count++] =
        (struct http_route){HTTP_GET, ROUTE_HEALTH, serve_health, host->pool, HTTP_BLOCKING};
    return copies_init(&repository->copies, host->pool, CACHE_BUDGET, error);
}

static void stop(void *state)
{
    struct repository *repository = state;

    if (repository != NULL)
        copies_free(&repository->copies);
    free(repository);
}

const struct service service_repository = {.start = start, .stop = stop};
