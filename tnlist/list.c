#include "tnlist/list.h"

#include "tnlist/base/limits.h"
#include "tnlist/base/text.h"

enum {
    DESCRIBED_SPCS = 10
};

bool spc_check(struct bytes spc, struct error *error)
{
    if (spc.size == 0 || spc.size > LIMIT_SPC_LENGTH || !text_is_graphic(spc) || bytes_contain(spc, ","))
        return fail(error, REASON_INPUT_INVALID,
                    "\"%.*s\" is not a service provider code: write one code, of 1 to %d ASCII characters without "
                    "spaces or commas, such as 123A (RFC 8226 section 9)",
                    BYTES_FORMAT(bytes_take(spc, 2 * LIMIT_SPC_LENGTH)), LIMIT_SPC_LENGTH);
    return true;
}

bool tn_list_add_spc(struct tn_list *list, struct bytes spc, struct error *error)
{
    return spc_check(spc, error) && strings_add(&list->spcs, spc, error);
}

bool tn_list_add_all(struct tn_list *list, const struct tn_list *other, struct error *error)
{
    bool ok = strings_add_all(&list->spcs, &other->spcs, error);

    for (size_t i = 0; ok && i < other->numbers.count; i++)
        ok = tn_set_add(&list->numbers, other->numbers.ranges[i], error);
    tn_list_normalize(list);
    return ok;
}

void tn_list_normalize(struct tn_list *list)
{
    strings_sort_unique(&list->spcs);
    tn_set_normalize(&list->numbers);
}

bool tn_list_is_empty(const struct tn_list *list)
{
    return list->spcs.count == 0 && list->numbers.count == 0;
}

bool tn_list_has_spc(const struct tn_list *list, const char *spc)
{
    return strings_contain_sorted(&list->spcs, spc);
}

bool tn_list_equal(const struct tn_list *left, const struct tn_list *right)
{
    return strings_equal(&left->spcs, &right->spcs) && tn_set_equal(&left->numbers, &right->numbers);
}

bool tn_list_combine(const struct tn_list *left, enum tn_operation operation, const struct tn_list *right,
                     struct tn_list *result, struct error *error)
{
    for (size_t i = 0; i < left->spcs.count; i++) {
        const char *spc = left->spcs.items[i];
        bool is_kept = tn_list_has_spc(right, spc) == (operation == TN_INTERSECTION);
        if (is_kept && !strings_add(&result->spcs, bytes_of(spc), error))
            return false;
    }
    if (operation == TN_INTERSECTION)
        return tn_set_intersect(&left->numbers, &right->numbers, &result->numbers, error);
    if (operation == TN_DIFFERENCE)
        return tn_set_subtract(&left->numbers, &right->numbers, &result->numbers, error);
    if (!strings_add_all(&result->spcs, &right->spcs, error))
        return false;
    strings_sort_unique(&result->spcs);
    return tn_set_union(&left->numbers, &right->numbers, &result->numbers, error);
}

void tn_list_describe(const struct tn_list *list, struct buffer *out)
{
    char numbers[TN_SET_TEXT_SIZE];

    for (size_t i = 0; i < list->spcs.count && i < DESCRIBED_SPCS; i++)
        buffer_printf(out, "%s" SPC_PREFIX "%s", i > 0 ? ", " : "", list->spcs.items[i]);
    if (list->spcs.count > DESCRIBED_SPCS)
        buffer_printf(out, " and %zu more", list->spcs.count - DESCRIBED_SPCS);
    if (list->numbers.count > 0)
        buffer_printf(out, "%s%s", list->spcs.count > 0 ? ", " : "", tn_set_describe(&list->numbers, numbers));
}

void tn_list_free(struct tn_list *list)
{
    strings_free(&list->spcs);
    tn_set_free(&list->numbers);
}
