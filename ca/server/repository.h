/* Serving what the CA publishes, from responses that are built once and checked against the store on each request. */
#pragma once

#include "ca/server/http.h"
#include "ca/server/pool.h"
#include "ca/server/publication.h"

#define REPOSITORY_ROUTE_COUNT (PUBLICATION_COUNT + 1)

struct repository;

/* Fills in its routes, the health route among them. The pool outlives it. */
MUST_CHECK bool repository_new(struct pool *pool, struct repository **repository,
                               struct http_route routes[REPOSITORY_ROUTE_COUNT], struct error *error);
void repository_free(struct repository *repository);
