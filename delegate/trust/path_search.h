/* Finding a valid path among the certificates at hand. Nothing is fetched. */
#pragma once

#include "delegate/trust/path.h"
#include "policy/x509/chain.h"

struct path_sources {
    const struct chain *presented;
    const struct chain *intermediates;
    const struct chain *anchors; /* NULL lets the path end wherever the issuers do */
    const char *anchor_flag;     /* for a message */
};

/* The first end entity of a chain that is not empty; among CAs alone, the first that issued none of the others. */
const struct certificate *chain_signer(const struct chain *presented);

/* Tries issuers by name and signature until a path passes path_check. Fails with what stopped the best attempt. */
MUST_CHECK bool path_search(struct path_sources sources, struct moment *moment, struct path *path, struct error *error);

/* RFC 9060 section 7: signer first, and each certificate paired with the next by key identifiers. */
MUST_CHECK bool path_check_order(const struct path *path, const struct chain *presented, struct error *error);
