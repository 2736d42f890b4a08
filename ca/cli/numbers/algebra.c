#include "ca/cli/numbers/algebra.h"

#include "ca/cli/numbers/list_output.h"
#include "ca/cli/output.h"

const struct flag flag_list_out = {"out", "FILE", FLAG_OPTIONAL, "Write the result there, as a DER list"};

static bool combine_with(const struct arguments *arguments, enum tn_operation operation, const char *path,
                         struct tn_list *result, struct error *error)
{
    struct tn_list left = *result;
    struct tn_list right = {0};

    *result = (struct tn_list){0};

    bool ok =
        list_operand_load(arguments, path, &right, error) && tn_list_combine(&left, operation, &right, result, error);
    tn_list_free(&left);
    tn_list_free(&right);
    return ok;
}

static bool deliver(const struct arguments *arguments, const struct tn_list *result, struct error *error)
{
    const char *out = argument_value(arguments, &flag_list_out);

    if (!tn_list_is_empty(result))
        return out != NULL ? list_write(arguments, result, out, error) : list_print(arguments, result, error);
    if (out != NULL)
        return fail(error, REASON_CHECK_FAILED,
                    "the result is empty, which a TN list cannot be (RFC 8226 section 9); %s was not written", out);
    print_message("the result is empty");
    return true;
}

bool list_algebra_run(const struct arguments *arguments, enum tn_operation operation, struct error *error)
{
    const struct strings *paths = &arguments->operands;
    struct tn_list result = {0};
    bool ok = list_operand_load(arguments, paths->items[0], &result, error);

    for (size_t i = 1; ok && i < paths->count; i++)
        ok = combine_with(arguments, operation, paths->items[i], &result, error);
    ok = ok && deliver(arguments, &result, error);
    tn_list_free(&result);
    return ok;
}
