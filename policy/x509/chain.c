#include "policy/x509/chain.h"

#include <stdlib.h>

#include "tnlist/base/array.h"
#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"
#include "tnlist/base/pem.h"

bool chain_add(struct chain *chain, struct bytes der, struct error *error)
{
    struct certificate *items = array_grow(chain->items, chain->count, sizeof *items);

    if (items == NULL)
        return fail_memory(error);
    chain->items = items;
    if (!certificate_parse(der, &items[chain->count], error)) {
        certificate_free(&items[chain->count]);
        return false;
    }
    chain->count++;
    return true;
}

bool chain_parse(struct bytes content, struct chain *chain, struct error *error)
{
    struct buffer der = {0};
    struct bytes one;
    bool ok = pem_extract(content, "CERTIFICATE", &der, error);
    struct bytes rest = buffer_bytes(&der);

    for (size_t position = 1; ok && der_read_encoding(&rest, DER_SEQUENCE, &one); position++)
        ok = chain_add(chain, one, error) || (position > 1 && fail_in(error, "certificate %zu", position));
    buffer_free(&der);
    return ok;
}

bool chain_load(const char *path, struct chain *chain, struct error *error)
{
    struct buffer content = {.secret = true}; /* the file may hold a key, too */
    bool ok = file_read(path, LIMIT_CERTIFICATE_FILE_SIZE, &content, error) &&
              (chain_parse(buffer_bytes(&content), chain, error) || fail_in(error, "%s", file_display_name(path)));

    buffer_free(&content);
    return ok;
}

void chain_free(struct chain *chain)
{
    for (size_t i = 0; i < chain->count; i++)
        certificate_free(&chain->items[i]);
    free(chain->items);
    *chain = (struct chain){0};
}
