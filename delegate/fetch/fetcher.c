#include "delegate/fetch/fetcher.h"

#include <stdlib.h>

#include "delegate/fetch/document.h"
#include "delegate/fetch/transfer.h"
#include "tnlist/base/limits.h"

/* Two caches, so that a flood of calls with new URLs cannot push out a list that took long to fetch. */
struct fetcher {
    struct transport transport;
    struct cache *bodies;
    struct cache *lists;
};

static struct cache *new_cache(struct transport *transport, size_t most_bytes)
{
    return cache_new((struct cache_rules){
        .most_entries = LIMIT_CACHED_DOCUMENTS,
        .most_bytes = most_bytes,
        .load = document_load,
        .refresh_context = transport,
    });
}

bool fetcher_new(const struct fetch_options *options, struct fetcher **fetcher, struct error *error)
{
    struct fetcher *made = calloc(1, sizeof *made);

    *fetcher = made;
    if (made == NULL)
        return fail_memory(error);
    made->bodies = new_cache(&made->transport, LIMIT_CACHED_BODIES_SIZE);
    made->lists = new_cache(&made->transport, LIMIT_CACHED_LISTS_SIZE);
    if (made->bodies == NULL || made->lists == NULL)
        return fail_memory(error);
    return transport_open(&made->transport, options, error);
}

bool fetcher_add_resource(struct fetcher *fetcher, struct bytes url, const char *path, struct error *error)
{
    return transport_add_resource(&fetcher->transport, url, path, error);
}

bool fetcher_has_resource(const struct fetcher *fetcher, const char *url)
{
    return transport_resource(&fetcher->transport, url) != NULL;
}

bool fetcher_document(struct fetcher *fetcher, enum fetch_kind kind, const char *url, struct document **document,
                      struct error *error)
{
    struct cache *cache = fetch_kind_is_list(kind) ? fetcher->lists : fetcher->bodies;

    *document = (struct document *)cache_get(cache, (struct cache_key){(int)kind, bytes_of(url)}, &fetcher->transport);
    return *document != NULL || fail_memory(error);
}

static bool get_anew(struct fetcher *fetcher, enum fetch_kind kind, const char *url, struct buffer *body,
                     struct strings *warnings, struct error *error)
{
    struct transfer_request request = {.kind = kind, .url = url};
    struct response response = {.body = *body};
    bool ok = transfer_get(&fetcher->transport, &request, &response, error) &&
              transfer_check_type(kind, url, &response, warnings, error);

    *body = response.body;
    return ok;
}

bool fetcher_get(struct fetcher *fetcher, enum fetch_kind kind, const char *url, struct buffer *body,
                 struct strings *warnings, struct error *error)
{
    struct document *document = NULL;

    if (fetch_kind_is_list(kind))
        return get_anew(fetcher, kind, url, body, warnings, error);

    bool ok = fetcher_document(fetcher, kind, url, &document, error) && document_check(document, warnings, error);
    if (ok)
        buffer_append(body, buffer_bytes(&document->response.body));
    document_release(document);
    return ok && buffer_check(body, error);
}

bool fetcher_probe(struct fetcher *fetcher, enum fetch_kind kind, const char *url, struct response *response,
                   struct error *error)
{
    struct transfer_request request = {.kind = kind, .url = url, .takes_any_status = true};

    return transfer_get(&fetcher->transport, &request, response, error);
}

bool fetcher_post(struct fetcher *fetcher, enum fetch_kind kind, const char *url, const char *content_type,
                  struct bytes content, struct response *response, struct error *error)
{
    struct transfer_request request = {
        .kind = kind, .url = url, .takes_any_status = true, .content_type = content_type, .content = content};

    return transfer_get(&fetcher->transport, &request, response, error);
}

void fetcher_abandon(struct fetcher *fetcher)
{
    fetcher->transport.is_stopping = true;
}

void fetcher_free(struct fetcher *fetcher)
{
    if (fetcher == NULL)
        return;
    fetcher_abandon(fetcher);
    cache_free(fetcher->lists);
    cache_free(fetcher->bodies);
    transport_close(&fetcher->transport);
    free(fetcher);
}
