#include "delegate/library/boundary.h"

#include <stdlib.h>

#include "tnlist/base/file.h"

struct stirca_error {
    struct error error;
};

/* Given when there is no memory for another, and never changed or freed. */
static stirca_error no_memory = {{REASON_OUT_OF_MEMORY, "out of memory"}};

const char *stirca_version(void)
{
    return STIRCA_VERSION;
}

void *export_error(const struct error *error, stirca_error **out)
{
    if (out == NULL || *out != NULL)
        return NULL;
    *out = malloc(sizeof **out);
    if (*out != NULL)
        (*out)->error = *error;
    else
        *out = &no_memory;
    return NULL;
}

const char *stirca_error_reason(const stirca_error *error)
{
    return error != NULL ? reason_name(error->error.reason) : NULL;
}

const char *stirca_error_message(const stirca_error *error)
{
    return error != NULL ? error->error.message : NULL;
}

void stirca_error_free(stirca_error *error)
{
    if (error != &no_memory)
        free(error);
}

bool check_within(struct bytes given, size_t limit, const char *what, struct error *error)
{
    char text[SIZE_TEXT_SIZE];

    return (given.size == 0 || check_given(given.data, what, error)) &&
           (given.size <= limit ||
            fail(error, REASON_INPUT_INVALID, "the %s is larger than the limit of %s", what, size_format(limit, text)));
}

bool check_settled(const stirca_error *kept, struct error *error)
{
    if (kept != NULL)
        *error = kept->error;
    return kept == NULL;
}

const char *item_at(const struct strings *strings, size_t index)
{
    return index < strings->count ? strings->items[index] : NULL;
}
