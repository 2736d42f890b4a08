/* Who issued whom among a few certificates that are written one after another. Signatures are left to the rules. */
#pragma once

#include "policy/x509/certificate.h"
#include "tnlist/base/limits.h"

/* At most LIMIT_PATH_LENGTH. */
struct lineage {
    const struct certificate *certificates;
    size_t count;
    bool is_chain; /* meant as one path; otherwise they are neighbours in a bundle, and may be strangers */
};

/* Is this, as all of a file, meant as one path? Yes with one end entity, or with only one that issued no other. */
bool lineage_looks_like_chain(const struct lineage *lineage);

/*
 * Gives one certificate's ancestors, its issuer first, and returns their count. In a chain an issuer may stand
 * anywhere, and match by name or by key identifier. In a bundle it comes next, and matches by both.
 */
size_t lineage_ancestors(const struct lineage *lineage, size_t index,
                         const struct certificate *ancestors[LIMIT_PATH_LENGTH]);
