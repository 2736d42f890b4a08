/* Certificates in the order given: a chain, a bundle or a set of anchors. Nothing here says that they form a path. */
#pragma once

#include "policy/x509/certificate.h"

/* Start from {0}. The caller frees it even when adding fails. */
struct chain {
    struct certificate *items;
    size_t count;
};

MUST_CHECK bool chain_add(struct chain *chain, struct bytes der, struct error *error);

/* Adds every certificate of a PEM or DER body or file. There is at least one. */
MUST_CHECK bool chain_parse(struct bytes content, struct chain *chain, struct error *error);
MUST_CHECK bool chain_load(const char *path, struct chain *chain, struct error *error);

void chain_free(struct chain *chain);
