/* The part of the guard that needs no network: may this URL be fetched at all? */
#pragma once

#include "delegate/fetch/libcurl.h"
#include "delegate/fetch/options.h"
#include "tnlist/base/limits.h"

#define URL_OFFLINE_REFUSAL "--offline forbids fetching; give a copy with --resource URL=FILE"

/* Start from {0}. libcurl is given `parsed`, so that what it fetches is what was judged. */
struct checked_url {
    CURLU *parsed;
    char *host;
    bool host_is_allowed; /* by name, whatever its address */
};

/* Fails with REASON_FETCH_REFUSED. The caller frees `url` even then. */
MUST_CHECK bool url_check(const char *text, enum fetch_kind kind, const struct fetch_options *options,
                          struct checked_url *url, struct error *error);

/* Sets the refusal of a host with a special-purpose address. */
void url_refuse_host(const struct checked_url *url, const char *purpose, struct error *error);

void url_free(struct checked_url *url);
