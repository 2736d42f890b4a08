/* A configuration with which nginx answers from the published files as `serve` would. */
#pragma once

#include "ca/authority/configuration.h"
#include "tnlist/base/strings.h"

/* Paths are absolute. An address is an IP address and a port. */
struct nginx_options {
    const char *root;
    const char *tls_certificate;
    const char *tls_key;
    const struct strings *listen; /* with none: the URL's port, on its host if that is loopback, else on all of IPv4 */
    const char *serve;            /* where to pass OCSP, ACME and files that are not there yet; or NULL */
    const char *serve_ca;         /* what to trust there; NULL will do only on loopback */
};

/* Appends text for nginx's http block. */
MUST_CHECK bool nginx_write(const struct configuration *configuration, const struct nginx_options *options,
                            struct buffer *text, struct error *error);
