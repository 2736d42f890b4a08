#include "policy/encompass.h"

/* The child's numbers that nothing has covered so far. They are copied only once something is taken away. */
struct remainder {
    const struct tn_set *numbers;
    struct tn_set copy;
};

static bool take_away(struct remainder *remainder, const struct tn_set *covered, struct error *error)
{
    struct tn_set left = {0};

    if (covered->count == 0)
        return true;

    bool ok = tn_set_subtract(remainder->numbers, covered, &left, error);
    tn_set_free(&remainder->copy);
    remainder->copy = left;
    remainder->numbers = &remainder->copy;
    return ok;
}

static bool judge(const struct tn_set *uncovered, const struct tn_list *ancestor, const char *ancestor_name,
                  const char *unknown_spc, struct error *error)
{
    char numbers[TN_SET_TEXT_SIZE];

    if (uncovered->count == 0)
        return true;
    tn_set_describe(uncovered, numbers);
    if (unknown_spc != NULL)
        return fail(error, REASON_SCOPE_UNKNOWN,
                    "\"%s\" holds SPC %.64s, and nothing says whether that covers %s (RFC 9060 section 8)",
                    ancestor_name, unknown_spc, numbers);
    return fail(error, REASON_NOT_ENCOMPASSED, "%s %s outside the numbers of \"%s\"%s (RFC 9060 section 4)", numbers,
                tn_set_size(uncovered) == 1 ? "is" : "are", ancestor_name,
                ancestor->spcs.count > 0 ? ", those recorded for its SPCs included" : "");
}

bool encompass_check(const struct tn_list *child, const struct tn_list *ancestor, const char *ancestor_name,
                     const struct spc_map *map, struct error *error)
{
    for (size_t i = 0; i < child->spcs.count; i++)
        if (!tn_list_has_spc(ancestor, child->spcs.items[i]))
            return fail(error, REASON_NOT_ENCOMPASSED, "SPC %.64s is not in the TN list of \"%s\" (RFC 9060 section 4)",
                        child->spcs.items[i], ancestor_name);

    struct remainder remainder = {.numbers = &child->numbers};
    const char *unknown_spc = NULL;
    bool ok = take_away(&remainder, &ancestor->numbers, error);
    for (size_t i = 0; ok && i < ancestor->spcs.count && remainder.numbers->count > 0; i++) {
        const struct tn_set *known = map != NULL ? spc_map_find(map, ancestor->spcs.items[i]) : NULL;
        if (known != NULL)
            ok = take_away(&remainder, known, error);
        else
            unknown_spc = ancestor->spcs.items[i];
    }
    ok = ok && judge(remainder.numbers, ancestor, ancestor_name, unknown_spc, error);
    tn_set_free(&remainder.copy);
    return ok;
}
