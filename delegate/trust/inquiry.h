/* What judging one chain draws on, and what it has drawn: the verdict is good only as long as all of that is. */
#pragma once

#include "delegate/trust/material.h"
#include "delegate/trust/moment.h"
#include "tnlist/base/limits.h"

struct inquiry {
    struct trust_options options;
    struct fetcher *fetcher;
    struct material *material; /* a reference */
    struct moment moment;
    struct document **documents; /* references */
    size_t document_count;
};

/* Gives a document, which may hold a failure, that lasts as long as the inquiry. Fails only for a lack of memory. */
MUST_CHECK bool inquiry_fetch(struct inquiry *inquiry, enum fetch_kind kind, const char *url,
                              struct document **document, struct error *error);

/* Turns the failure in `error` into a warning. It stays a failure under the strict option, or for a lack of memory. */
MUST_CHECK bool inquiry_tolerate(const struct inquiry *inquiry, struct strings *warnings, struct error *error);

/* Has a document expired or changed, or the material been reloaded? */
bool inquiry_is_outdated(const struct inquiry *inquiry);

/* Counts as a use of each document, which keeps it cached and refreshed. */
void inquiry_touch(const struct inquiry *inquiry);

void inquiry_free(struct inquiry *inquiry);
