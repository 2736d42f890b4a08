#include "policy/lint/lineage.h"

enum likeness {
    LIKE_BY_KEY = 1,
    LIKE_BY_NAME = 2,
    LIKE_BY_BOTH = LIKE_BY_KEY | LIKE_BY_NAME,
};

static unsigned int likeness_to_issuer(const struct certificate *child, const struct certificate *candidate)
{
    bool by_key = child->authority_key_id.size > 0 && bytes_equal(child->authority_key_id, candidate->subject_key_id);

    return (by_key ? LIKE_BY_KEY : 0U) | (name_equal(&child->issuer, &candidate->subject) ? LIKE_BY_NAME : 0U);
}

static bool is_own_issuer(const struct certificate *certificate)
{
    return likeness_to_issuer(certificate, certificate) ==
           (certificate->authority_key_id.size > 0 ? LIKE_BY_BOTH : LIKE_BY_NAME);
}

/* The index of the issuer, or the count. Of equal candidates the first that follows wins. */
static size_t find_issuer(const struct lineage *lineage, size_t child)
{
    const struct certificate *all = lineage->certificates;
    size_t issuer = lineage->count;
    unsigned int best = 0;

    if (is_own_issuer(&all[child]))
        return issuer;
    if (!lineage->is_chain)
        return child + 1 < lineage->count && likeness_to_issuer(&all[child], &all[child + 1]) == LIKE_BY_BOTH
                   ? child + 1
                   : issuer;
    for (size_t step = 1; step < lineage->count; step++) {
        size_t candidate = (child + step) % lineage->count;
        unsigned int likeness = likeness_to_issuer(&all[child], &all[candidate]);
        if (likeness > best) {
            best = likeness;
            issuer = candidate;
        }
    }
    return issuer;
}

bool lineage_looks_like_chain(const struct lineage *lineage)
{
    struct lineage as_chain = {lineage->certificates, lineage->count, true};
    bool has_issued[LIMIT_PATH_LENGTH + 1] = {false};
    size_t end_entities = 0;
    size_t childless = 0;

    for (size_t i = 0; i < lineage->count; i++)
        has_issued[find_issuer(&as_chain, i)] = true;
    for (size_t i = 0; i < lineage->count; i++) {
        end_entities += !lineage->certificates[i].is_ca;
        childless += !has_issued[i];
    }
    return end_entities == 1 || childless == 1;
}

size_t lineage_ancestors(const struct lineage *lineage, size_t index,
                         const struct certificate *ancestors[LIMIT_PATH_LENGTH])
{
    bool is_visited[LIMIT_PATH_LENGTH] = {false};
    size_t count = 0;

    for (;;) {
        is_visited[index] = true;
        index = find_issuer(lineage, index);
        if (index == lineage->count || is_visited[index])
            return count;
        ancestors[count++] = &lineage->certificates[index];
    }
}
