/*
 * Fetching from URLs that others chose: guarded, limited in size and time, and cached. Threads may share a fetcher.
 * A failure is REASON_FETCH_REFUSED (we may not) or REASON_FETCH_FAILED (we could not), and names the URL.
 */
#pragma once

#include "delegate/fetch/options.h"
#include "delegate/fetch/response.h"

struct fetcher;

/* Copies the options. The caller frees `*fetcher` even on failure. */
MUST_CHECK bool fetcher_new(const struct fetch_options *options, struct fetcher **fetcher, struct error *error);

/* Makes a file the content of a URL, even offline. Call it before the first fetch. */
MUST_CHECK bool fetcher_add_resource(struct fetcher *fetcher, struct bytes url, const char *path, struct error *error);
bool fetcher_has_resource(const struct fetcher *fetcher, const char *url);

/*
 * Fills an empty `body`, which the caller frees even on failure. A wrong content type is a warning. Chains and rich
 * call data come from the cache while they are fresh; a TN list or a CRL is fetched anew.
 */
MUST_CHECK bool fetcher_get(struct fetcher *fetcher, enum fetch_kind kind, const char *url, struct buffer *body,
                            struct strings *warnings, struct error *error);

/* For judging a server: one guarded request, past the cache, where any status is an answer. Free the body always. */
MUST_CHECK bool fetcher_probe(struct fetcher *fetcher, enum fetch_kind kind, const char *url, struct response *response,
                              struct error *error);

/* The same, as a POST of content that is not empty. */
MUST_CHECK bool fetcher_post(struct fetcher *fetcher, enum fetch_kind kind, const char *url, const char *content_type,
                             struct bytes content, struct response *response, struct error *error);

/* From any thread, when stopping: the transfers under way, and all later ones, fail within about a second. */
void fetcher_abandon(struct fetcher *fetcher);

/* NULL is fine. */
void fetcher_free(struct fetcher *fetcher);
