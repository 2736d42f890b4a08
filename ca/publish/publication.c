#include "ca/publish/publication.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "ca/authority/issuer.h"
#include "ca/authority/site.h"
#include "ca/store/crls.h"
#include "ca/store/lists.h"

static bool require_published(bool is_published, struct error *error)
{
    return is_published || fail(error, REASON_NOT_FOUND, "nothing is published under that name");
}

/* A revoked certificate stays published, so that a verifier can say "revoked" rather than "not found". */
static bool read_chain(struct authority *authority, const char *serial, int64_t *version, struct buffer *body,
                       struct error *error)
{
    struct record record = {0};
    bool ok = records_find(authority->store, serial, &record, error) &&
              require_published(record.x5u[0] != '\0', error) &&
              (body == NULL || record_write_chain(authority->store, &record, body, error));

    *version = record.id;
    record_free(&record);
    return ok;
}

static bool read_list(struct authority *authority, const char *name, int64_t *version, struct buffer *body,
                      struct error *error)
{
    int64_t id;

    return lists_find(authority->store, name, &id, version, error) && require_published(id != 0, error) &&
           (body == NULL || lists_encode(authority->store, id, body, error));
}

/* With zeros before its generation, one CRL would have names enough to fill a server's memory. */
static bool read_crl(struct authority *authority, const char *label, int64_t *version, struct buffer *body,
                     struct error *error)
{
    struct issuer_row issuer;
    struct crl_row crl = {0};
    bool ok = require_published(strstr(label, ".0") == NULL, error) &&
              issuer_find(authority, label, 1, &issuer, error) &&
              crls_read(authority->store, issuer.id, &crl, body, error) && require_published(crl.number != 0, error);

    *version = crl.number;
    return ok;
}

const struct publication publications[PUBLICATION_COUNT] = {
    {ROUTE_CHAINS, ".pem", "application/pem-certificate-chain", true, read_chain},
    {ROUTE_TN_LISTS, ".der", "application/tnauthlist", false, read_list},
    {ROUTE_CRLS, ".crl", "application/pkix-crl", false, read_crl},
};

const char *publication_cache_control(const struct publication *publication, const struct configuration *configuration,
                                      char out[CACHE_CONTROL_SIZE])
{
    if (publication->is_immutable)
        snprintf(out, CACHE_CONTROL_SIZE, "public, max-age=604800, immutable");
    else
        snprintf(out, CACHE_CONTROL_SIZE, "public, max-age=%" PRId64, configuration->list_max_age);
    return out;
}
