/* The CA's public URL, and the routes under it. Certificates carry these for years: they never change. */
#pragma once

#include "tnlist/base/error.h"

#define ROUTE_CHAINS "/certificates/" /* SERIAL.pem */
#define ROUTE_TN_LISTS "/tnlists/"    /* SERIAL.der */
#define ROUTE_CRLS "/crls/"           /* ISSUER.crl */
#define ROUTE_OCSP "/ocsp"
#define ROUTE_HEALTH "/health"

#define SITE_PART_SIZE 256

struct site {
    char host[SITE_PART_SIZE]; /* an IPv6 address has no brackets */
    uint16_t port;
    char path[SITE_PART_SIZE]; /* before every route; empty, or starting with a slash */
};

/* Takes an HTTPS URL without a user name, query or fragment. */
MUST_CHECK bool site_parse(const char *url, struct site *site, struct error *error);
