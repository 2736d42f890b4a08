#include "delegate/trust/inquiry.h"

#include <stdlib.h>

#include "tnlist/base/array.h"

bool inquiry_fetch(struct inquiry *inquiry, enum fetch_kind kind, const char *url, struct document **document,
                   struct error *error)
{
    struct document **documents = array_grow(inquiry->documents, inquiry->document_count, sizeof(struct document *));

    if (documents == NULL)
        return fail_memory(error);
    inquiry->documents = documents;
    if (!fetcher_document(inquiry->fetcher, kind, url, document, error))
        return false;
    documents[inquiry->document_count++] = *document;
    return true;
}

bool inquiry_tolerate(const struct inquiry *inquiry, struct strings *warnings, struct error *error)
{
    return !inquiry->options.strict && error->reason != REASON_OUT_OF_MEMORY &&
           add_warning(warnings, error, "%s", error->message);
}

bool inquiry_is_outdated(const struct inquiry *inquiry)
{
    int64_t clock = cache_clock();

    for (size_t i = 0; i < inquiry->document_count; i++)
        if (clock >= inquiry->documents[i]->cached.expires)
            return true;
    return clock >= inquiry->material->cached.expires;
}

void inquiry_touch(const struct inquiry *inquiry)
{
    int64_t clock = cache_clock();

    for (size_t i = 0; i < inquiry->document_count; i++)
        cached_touch(&inquiry->documents[i]->cached, clock);
}

void inquiry_free(struct inquiry *inquiry)
{
    for (size_t i = 0; i < inquiry->document_count; i++)
        document_release(inquiry->documents[i]);
    free(inquiry->documents);
    cached_release((struct cached *)inquiry->material);
    *inquiry = (struct inquiry){0};
}
