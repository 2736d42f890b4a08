#include "ca/publish/catalogue.h"

#include <stdlib.h>
#include <string.h>

#include "ca/store/crls.h"
#include "ca/store/lists.h"

struct catalogue {
    struct store *store;
    struct strings lists;
    struct strings crls;
    struct strings chains;
};

static bool note_record(void *context, const struct record *record, struct error *error)
{
    struct catalogue *catalogue = context;
    char list[SERIAL_TEXT_SIZE];

    return (record->x5u[0] == '\0' || strings_add(&catalogue->chains, bytes_of(record->serial), error)) &&
           (record->list_url[0] == '\0' || (lists_name(catalogue->store, record->list_id, list, sizeof list, error) &&
                                            strings_add(&catalogue->lists, bytes_of(list), error)));
}

static bool note_crls(struct catalogue *catalogue, struct error *error)
{
    struct issuer_rows all = {0};
    bool ok = issuers_all(catalogue->store, &all, error);

    for (size_t i = 0; ok && i < all.count; i++) {
        const struct issuer_row *issuer = &all.items[i];
        struct crl_row crl = {0};
        char label[ISSUER_LABEL_SIZE];
        ok = crls_read(catalogue->store, issuer->id, &crl, NULL, error) &&
             (crl.number == 0 ||
              strings_add(&catalogue->crls, bytes_of(issuer_label(issuer->name, issuer->generation, label)), error));
    }
    free(all.items);
    return ok;
}

static bool visit_route(const char *route, struct strings *names, catalogue_visitor *visit, void *context,
                        struct error *error)
{
    const struct publication *publication = publications;
    bool ok = true;

    while (strcmp(publication->route, route) != 0)
        publication++;
    strings_sort_unique(names); /* a certificate and its renewals share one list */
    for (size_t i = 0; ok && i < names->count; i++)
        ok = visit(context, publication, names->items[i], error);
    return ok;
}

bool catalogue_each(struct authority *authority, catalogue_visitor *visit, void *context, struct error *error)
{
    struct catalogue catalogue = {.store = authority->store};
    bool ok = records_each(catalogue.store, &(struct record_filter){0}, note_record, &catalogue, error) &&
              note_crls(&catalogue, error) && visit_route(ROUTE_TN_LISTS, &catalogue.lists, visit, context, error) &&
              visit_route(ROUTE_CRLS, &catalogue.crls, visit, context, error) &&
              visit_route(ROUTE_CHAINS, &catalogue.chains, visit, context, error);

    strings_free(&catalogue.lists);
    strings_free(&catalogue.crls);
    strings_free(&catalogue.chains);
    return ok;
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
