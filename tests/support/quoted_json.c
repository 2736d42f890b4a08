#include "tests/support/quoted_json.h"

#include <string.h>

#include "policy/json/parse.h"
#include "tests/support/test.h"

enum {
    MOST_KEPT = 512
};

/* What is kept here stays reachable, so that the leak checker lets it be. */
static void *keep(void *allocation)
{
    static void *volatile kept[MOST_KEPT];
    static size_t count;

    assert_that(count < MOST_KEPT);
    return kept[count++] = allocation;
}

const char *double_quoted(const char *text)
{
    char *copy = keep(strdup(text));

    assert_that(copy != NULL);
    for (char *quote = strchr(copy, '\''); quote != NULL; quote = strchr(quote, '\''))
        *quote = '"';
    return copy;
}

struct json_object *json_of(const char *text)
{
    struct json_object *value;

    assert_ok(json_parse(bytes_of(double_quoted(text)), &value, &error));
    return keep(value);
}
