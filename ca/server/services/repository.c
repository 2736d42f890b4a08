/* Serving what the CA publishes, from responses that are built once and checked against the store on each request. */
#include <inttypes.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ca/authority/site.h"
#include "ca/server/publication.h"
#include "ca/server/service.h"
#include "ca/store/log.h"
#include "tnlist/base/text.h"

#define CHAIN_CACHE_CONTROL "public, max-age=604800, immutable"
#define CACHE_BUDGET (320 * MIB)

enum {
    SLOT_COUNT = 4096,
    NAME_SIZE = 72,
    ETAG_DIGITS = 32,
};

/* A name has one slot, and evicts whatever was there. Its lock makes many requests wait for one build. */
struct slot {
    pthread_mutex_t lock;
    char name[NAME_SIZE];
    int64_t version;
    int64_t fresh_until;           /* by cache_clock: so long may it be served if the store stops answering */
    struct MHD_Response *response; /* connections that are sending it hold their own references */
    size_t size;
    char etag[ETAG_DIGITS + sizeof "\"\""];
};

struct shelf {
    struct repository *repository;
    const struct publication *publication;
    struct slot slots[SLOT_COUNT];
};

struct repository {
    struct pool *pool;
    atomic_size_t cached_size;
    struct shelf shelves[PUBLICATION_COUNT];
};

/* FNV-1a. Only names that exist are stored, and those are random or the operator's. */
static struct slot *slot_for(struct shelf *shelf, const char *name)
{
    uint32_t hash = 2166136261U;

    for (; *name != '\0'; name++)
        hash = (hash ^ (uint8_t)*name) * 16777619U;
    return &shelf->slots[hash % SLOT_COUNT];
}

static void empty_slot(struct repository *repository, struct slot *slot)
{
    if (slot->response != NULL)
        MHD_destroy_response(slot->response);
    repository->cached_size -= slot->size;
    slot->response = NULL;
    slot->size = 0;
}

/* Passes over the slots that are in use, the caller's among them. */
static void keep_to_budget(struct repository *repository)
{
    for (size_t i = 0; i < (size_t)PUBLICATION_COUNT * SLOT_COUNT && repository->cached_size > CACHE_BUDGET; i++) {
        struct slot *slot = &repository->shelves[i % PUBLICATION_COUNT].slots[i / PUBLICATION_COUNT];
        if (pthread_mutex_trylock(&slot->lock) == 0) {
            empty_slot(repository, slot);
            pthread_mutex_unlock(&slot->lock);
        }
    }
}

static bool fill_slot(struct shelf *shelf, struct authority *authority, const char *name, struct slot *slot,
                      struct error *error)
{
    const struct publication *publication = shelf->publication;
    struct store *store = authority->store;
    struct buffer body = {0};
    char digest[SHA256_TEXT_SIZE];
    char cache_control[64] = CHAIN_CACHE_CONTROL;

    empty_slot(shelf->repository, slot);
    if (!store_finish(store,
                      store_begin(store, STORE_READ, error) &&
                          publication->read(authority, name, &slot->version, &body, error),
                      error) ||
        !crypto_sha256_text(buffer_bytes(&body), digest, error)) {
        buffer_free(&body);
        return false;
    }
    if (!publication->is_immutable)
        snprintf(cache_control, sizeof cache_control, "public, max-age=%" PRId64,
                 authority->configuration.list_max_age);
    snprintf(slot->name, sizeof slot->name, "%s", name);
    snprintf(slot->etag, sizeof slot->etag, "\"%.*s\"", ETAG_DIGITS, digest);
    slot->size = body.size;
    shelf->repository->cached_size += body.size;

    bool ok =
        http_response_new(&body, publication->content_type, cache_control, &slot->response, error) &&
        (MHD_add_response_header(slot->response, MHD_HTTP_HEADER_ETAG, slot->etag) == MHD_YES || fail_memory(error));
    if (!ok)
        empty_slot(shelf->repository, slot);
    keep_to_budget(shelf->repository);
    return ok;
}

static bool slot_holds(const struct slot *slot, const char *name)
{
    return slot->response != NULL && strcmp(slot->name, name) == 0;
}

static bool ask_store(struct shelf *shelf, const char *name, struct slot *slot, struct error *error)
{
    struct authority *authority;
    int64_t version;

    if (!pool_borrow(shelf->repository->pool, &authority, error))
        return false;

    bool ok = shelf->publication->read(authority, name, &version, NULL, error) &&
              ((slot_holds(slot, name) && version == slot->version) || fill_slot(shelf, authority, name, slot, error));
    if (ok)
        slot->fresh_until = cache_clock() + authority->configuration.list_max_age * MILLISECONDS_PER_SECOND;
    pool_give_back(shelf->repository->pool, authority);
    return ok;
}

static bool bring_up_to_date(struct shelf *shelf, const char *name, struct slot *slot, struct error *error)
{
    if (slot_holds(slot, name) && shelf->publication->is_immutable)
        return true;
    return ask_store(shelf, name, slot, error) ||
           (error->reason == REASON_STORE_ERROR && slot_holds(slot, name) && cache_clock() < slot->fresh_until);
}

/* RFC 9110 section 13.1.2. A search will do for its list, since no other tag can contain our quoted digest. */
static bool client_has(const struct http_request *request, const char *etag)
{
    const char *tags = http_header(request, MHD_HTTP_HEADER_IF_NONE_MATCH);

    return tags != NULL && (strcmp(tags, "*") == 0 || strstr(tags, etag) != NULL);
}

static bool serve_publication(void *context, struct http_request *request, struct error *error)
{
    struct shelf *shelf = context;
    const char *suffix = strrchr(request->rest, '.');
    char name[NAME_SIZE];

    if (suffix == NULL || strcmp(suffix, shelf->publication->suffix) != 0 || suffix - request->rest >= NAME_SIZE ||
        !text_is_graphic(bytes_of(request->rest)))
        return fail(error, REASON_NOT_FOUND, "no such file");
    snprintf(name, sizeof name, "%.*s", (int)(suffix - request->rest), request->rest);

    struct slot *slot = slot_for(shelf, name);
    pthread_mutex_lock(&slot->lock);
    bool ok = bring_up_to_date(shelf, name, slot, error) &&
              http_send(request, client_has(request, slot->etag) ? MHD_HTTP_NOT_MODIFIED : MHD_HTTP_OK, slot->response,
                        error);
    pthread_mutex_unlock(&slot->lock);
    return ok;
}

static bool serve_health(void *pool, struct http_request *request, struct error *error)
{
    struct authority *authority;
    struct log_head head;

    if (!pool_borrow(pool, &authority, error))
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
    repository->pool = host->pool;
    for (size_t i = 0; i < PUBLICATION_COUNT; i++) {
        struct shelf *shelf = &repository->shelves[i];
        shelf->repository = repository;
        shelf->publication = &publications[i];
        for (size_t j = 0; j < SLOT_COUNT; j++)
            pthread_mutex_init(&shelf->slots[j].lock, NULL);
        routes->items[routes->count++] = (struct http_route){HTTP_GET, publications[i].route, serve_publication, shelf};
    }
    routes->items[routes->count++] = (struct http_route){HTTP_GET, ROUTE_HEALTH, serve_health, host->pool};
    return true;
}

static void stop(void *state)
{
    struct repository *repository = state;

    for (size_t i = 0; repository != NULL && i < PUBLICATION_COUNT; i++)
        for (size_t j = 0; j < SLOT_COUNT; j++)
            empty_slot(repository, &repository->shelves[i].slots[j]);
    free(repository);
}

const struct service service_repository = {.start = start, .stop = stop};
