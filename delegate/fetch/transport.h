/* Where content comes from: the files that stand in for URLs, and the settings that every request shares. */
#pragma once

#include <stdatomic.h>

#include "delegate/fetch/options.h"

/* Start from {0}. It must not move. */
struct transport {
    struct fetch_options options; /* its strings are those below */
    struct strings texts;
    struct strings resource_urls;
    struct strings resource_paths;
    bool has_tls_ca;
    int tls_ca_descriptor;
    atomic_bool is_stopping; /* once set, transfers under way give up */
};

/* The caller closes it even on failure. */
MUST_CHECK bool transport_open(struct transport *transport, const struct fetch_options *options, struct error *error);

MUST_CHECK bool transport_add_resource(struct transport *transport, struct bytes url, const char *path,
                                       struct error *error);

/* The file that stands in for the URL, or NULL. */
const char *transport_resource(const struct transport *transport, const char *url);

void transport_close(struct transport *transport);
