#include "ca/publish/catalogue.h"

#include <stdlib.h>
#include <string.h>

#include "ca/store/crls.h"
#include "ca/store/lists.h"

typedef bool name_source(struct store *store, struct strings *names, struct error *error);

static bool crls_published(struct store *store, struct strings *labels, struct error *error)
{
    struct issuer_rows all = {0};
    bool ok = issuers_all(store, &all, error);

    for (size_t i = 0; ok && i < all.count; i++) {
        const struct issuer_row *issuer = &all.items[i];
        struct crl_row crl = {0};
        char label[ISSUER_LABEL_SIZE];
        ok = crls_read(store, issuer->id, &crl, NULL, error) &&
             (crl.number == 0 ||
              strings_add(labels, bytes_of(issuer_label(issuer->name, issuer->generation, label)), error));
    }
    free(all.items);
    return ok;
}

static bool visit_route(struct store *store, const char *route, name_source *read_names, catalogue_visitor *visit,
                        void *context, struct error *error)
{
    const struct publication *publication = publications;
    struct strings names = {0};
    bool ok = read_names(store, &names, error);

    while (strcmp(publication->route, route) != 0)
        publication++;
    strings_sort_unique(&names);
    for (size_t i = 0; ok && i < names.count; i++)
        ok = visit(context, publication, names.items[i], error);
    strings_free(&names);
    return ok;
}

bool catalogue_each(struct authority *authority, catalogue_visitor *visit, void *context, struct error *error)
{
    return visit_route(authority->store, ROUTE_TN_LISTS, lists_published, visit, context, error) &&
           visit_route(authority->store, ROUTE_CRLS, crls_published, visit, context, error) &&
           visit_route(authority->store, ROUTE_CHAINS, records_published, visit, context, error);
}

bool catalogue_site(const struct configuration *configuration, struct site *site, struct error *error)
{
    char *kept = site->path;

    if (!site_parse(configuration->url, site, error))
        return false;
    for (const char *next = site->path; *next != '\0'; next++)
        if (next[0] != '/' || (next[1] != '/' && next[1] != '\0'))
            *kept++ = *next;
    *kept = '\0';
    return true;
}
