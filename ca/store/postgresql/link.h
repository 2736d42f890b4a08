/* Reaching a PostgreSQL server, within a bounded time. */
#pragma once

#include "ca/store/database.h"
#include "ca/store/postgresql/libpq.h"

/* Gives a connection in pipeline mode that never blocks and prints no notice. `*link` is finished even on failure. */
MUST_CHECK bool link_open(const struct database *database, PGconn **link, struct error *error);

/* Waits for those poll() events on its socket. */
MUST_CHECK bool link_wait(PGconn *link, short events, int seconds, struct error *error);

/* Sets the error to one of libpq's messages, as one line. */
void link_explain(const char *message, struct error *error);

#define fail_link(link, error) (link_explain(pq.errorMessage(link), error), false)
