#include "delegate/trust/path_search.h"

#include "tnlist/base/limits.h"

/* The further an attempt got, the more its failure tells. */
enum progress {
    PROGRESS_NONE,
    PROGRESS_NO_ISSUER,
    PROGRESS_BAD_SIGNATURE,
    PROGRESS_AT_LIMIT,
    PROGRESS_COMPLETE,
    PROGRESS_OUT_OF_MEMORY,
};

struct search {
    struct path_sources sources;
    struct moment *moment;
    struct path *path;
    size_t signatures;
    enum progress progress;
    struct error *best;
    struct error latest;
};

static bool extend(struct search *search);

/* Keeps the latest failure if it is the best so far. */
static bool note(struct search *search, enum progress progress)
{
    if (search->latest.reason == REASON_OUT_OF_MEMORY)
        progress = PROGRESS_OUT_OF_MEMORY;
    if (progress > search->progress) {
        search->progress = progress;
        *search->best = search->latest;
    }
    return false;
}

#define give_up(search, progress, ...)                                                                                 \
    (error_set(&(search)->latest, REASON_CHAIN_UNTRUSTED, __VA_ARGS__), note(search, progress))

static bool chain_holds(const struct chain *chain, const struct certificate *certificate)
{
    for (size_t i = 0; chain != NULL && i < chain->count; i++)
        if (bytes_equal(chain->items[i].der, certificate->der))
            return true;
    return false;
}

static bool path_holds(const struct path *path, const struct certificate *certificate)
{
    for (size_t i = 0; i < path->length; i++)
        if (bytes_equal(path->items[i]->der, certificate->der))
            return true;
    return false;
}

static bool are_paired(const struct certificate *child, const struct certificate *issuer)
{
    return child->authority_key_id.size > 0 && bytes_equal(child->authority_key_id, issuer->subject_key_id);
}

static bool complete(struct search *search)
{
    return path_check(search->path, search->moment, &search->latest) || note(search, PROGRESS_COMPLETE);
}

static bool try_issuer(struct search *search, const struct certificate *issuer, bool is_anchor)
{
    struct path *path = search->path;
    const struct certificate *child = path->items[path->length - 1];
    char names[2][NAME_TEXT_SIZE];

    if (path->length == LIMIT_PATH_LENGTH)
        return give_up(search, PROGRESS_AT_LIMIT, "the path has more certificates than the limit of %d",
                       LIMIT_PATH_LENGTH);
    if (++search->signatures > LIMIT_PATH_SIGNATURES)
        return give_up(search, PROGRESS_AT_LIMIT, "no path was found within the limit of %d signature checks",
                       LIMIT_PATH_SIGNATURES);
    if (!signed_data_verify(&child->signed_data, &issuer->key, &search->latest)) {
        error_wrap(&search->latest, REASON_CHAIN_UNTRUSTED,
                   "the certificate \"%s\" is not validly signed by the \"%s\" at hand (RFC 5280 section 6.1.3)",
                   name_brief(&child->subject, names[0]), name_brief(&issuer->subject, names[1]));
        return note(search, PROGRESS_BAD_SIGNATURE);
    }
    path->items[path->length++] = issuer;
    if (is_anchor ? complete(search) : extend(search))
        return true;
    path->length--;
    return false;
}

/* One that an earlier pool holds too has been tried. */
static bool is_candidate(const struct search *search, const struct chain *pool, const struct certificate *issuer)
{
    const struct path_sources *sources = &search->sources;

    return name_equal(&issuer->subject, &search->path->items[search->path->length - 1]->issuer) &&
           !path_holds(search->path, issuer) && (pool == sources->anchors || !chain_holds(sources->anchors, issuer)) &&
           (pool != sources->intermediates || !chain_holds(sources->presented, issuer));
}

static bool lacks_issuer(struct search *search, const struct certificate *top)
{
    char names[2][NAME_TEXT_SIZE];

    name_brief(&top->subject, names[0]);
    if (name_equal(&top->subject, &top->issuer))
        return give_up(search, PROGRESS_NO_ISSUER,
                       "the chain ends in \"%s\", which is not a trust anchor; if it should be one, give it with %s",
                       names[0], search->sources.anchor_flag);
    return give_up(search, PROGRESS_NO_ISSUER,
                   "\"%s\", the issuer of \"%s\", is neither in the chain nor a trust anchor (RFC 9060 section 7); "
                   "give it with %s or --intermediates",
                   name_brief(&top->issuer, names[1]), names[0], search->sources.anchor_flag);
}

/* Depth first, and at each step those issuers first that the key identifiers point to. */
static bool extend(struct search *search)
{
    const struct chain *pools[] = {search->sources.anchors, search->sources.presented, search->sources.intermediates};
    const struct certificate *top = search->path->items[search->path->length - 1];
    bool has_candidate = false;

    for (size_t round = 0; round < 2 * COUNT_OF(pools); round++) {
        const struct chain *pool = pools[round % COUNT_OF(pools)];
        for (size_t i = 0; pool != NULL && i < pool->count; i++) {
            const struct certificate *issuer = &pool->items[i];
            if (are_paired(top, issuer) != (round < COUNT_OF(pools)) || !is_candidate(search, pool, issuer))
                continue;
            has_candidate = true;
            if (try_issuer(search, issuer, pool == search->sources.anchors))
                return true;
        }
    }
    if (has_candidate)
        return false;
    return search->sources.anchors == NULL ? complete(search) : lacks_issuer(search, top);
}

static bool issued_another(const struct chain *chain, size_t index)
{
    for (size_t i = 0; i < chain->count; i++)
        if (!name_equal(&chain->items[i].subject, &chain->items[i].issuer) &&
            name_equal(&chain->items[i].issuer, &chain->items[index].subject))
            return true;
    return false;
}

const struct certificate *chain_signer(const struct chain *presented)
{
    for (size_t i = 0; i < presented->count; i++)
        if (!presented->items[i].is_ca && !issued_another(presented, i))
            return &presented->items[i];
    for (size_t i = 0; i < presented->count; i++)
        if (!issued_another(presented, i))
            return &presented->items[i];
    return &presented->items[0];
}

bool path_search(struct path_sources sources, struct moment *moment, struct path *path, struct error *error)
{
    struct search search = {.sources = sources, .moment = moment, .path = path, .best = error};

    *path = (struct path){.items = {chain_signer(sources.presented)}, .length = 1};

    bool ok = chain_holds(sources.anchors, path->items[0]) ? complete(&search) : extend(&search);
    ok = ok && search.progress != PROGRESS_OUT_OF_MEMORY;
    if (!ok)
        path->length = 0;
    return ok;
}

static bool fail_order(const struct certificate *certificate, const char *fault, struct error *error)
{
    char name[NAME_TEXT_SIZE];

    return fail(error, REASON_CHAIN_UNTRUSTED, "the certificate \"%s\" %s (RFC 9060 section 7)",
                name_brief(&certificate->subject, name), fault);
}

bool path_check_order(const struct path *path, const struct chain *presented, struct error *error)
{
    for (size_t i = 0; i + 1 < path->length; i++)
        if (!are_paired(path->items[i], path->items[i + 1]))
            return fail_order(path->items[i], "is not paired with its issuer by key identifiers", error);
    if (path->items[0] != &presented->items[0])
        return fail_order(path->items[0],
                          "is the signer's, but the chain is in another order and does not begin with it", error);
    for (size_t i = 0; i + 1 < presented->count; i++)
        if (!are_paired(&presented->items[i], &presented->items[i + 1]))
            return fail_order(&presented->items[i], "is not followed by its issuer: the chain is out of order", error);
    return true;
}
