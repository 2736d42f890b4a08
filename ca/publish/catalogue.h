/* The names of all that the CA publishes, and where each lies under a web root. */
#pragma once

#include "ca/authority/site.h"
#include "ca/publish/publication.h"

typedef bool catalogue_visitor(void *context, const struct publication *publication, const char *name,
                               struct error *error);

/* TN lists, then CRLs, then chains, so that nothing comes before what it points to. Call it within a transaction. */
MUST_CHECK bool catalogue_each(struct authority *authority, catalogue_visitor *visit, void *context,
                               struct error *error);

/* The CA's site, with its path as a web server maps it to folders: no slash is doubled, and none comes last. */
MUST_CHECK bool catalogue_site(const struct configuration *configuration, struct site *site, struct error *error);
