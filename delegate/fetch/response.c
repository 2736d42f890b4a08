#include "delegate/fetch/response.h"

#include "delegate/fetch/libcurl.h"

bool response_has_type(const struct response *response, const char *media_type)
{
    struct bytes rest = bytes_of(response->content_type);

    return bytes_is_any_case(bytes_trim(bytes_split(&rest, ';')), media_type);
}

static bool find_directive(const struct response *response, const char *name, struct bytes *argument)
{
    for (struct bytes rest = bytes_of(response->cache_control); rest.size > 0;) {
        *argument = bytes_split(&rest, ',');
        if (bytes_is_any_case(bytes_trim(bytes_split(argument, '=')), name))
            return true;
    }
    return false;
}

bool response_may_be_stored(const struct response *response)
{
    struct bytes argument;

    return !find_directive(response, "no-store", &argument);
}

/* Section 4.2.1: what cannot be read counts as no time at all. */
static int64_t read_seconds(struct bytes text)
{
    uint64_t seconds;

    text = bytes_trim(text);
    if (bytes_start_with(text, "\""))
        text = bytes_take(bytes_skip(text, 1), text.size - 2);
    return bytes_to_unsigned(text, INT64_MAX, &seconds) ? (int64_t)seconds : 0;
}

static int64_t stated_lifetime(const struct response *response, int64_t received, int64_t unstated)
{
    struct bytes argument;

    if (!response_may_be_stored(response) || find_directive(response, "no-cache", &argument))
        return 0;
    if (find_directive(response, "max-age", &argument))
        return read_seconds(argument);
    if (response->expires[0] == '\0')
        return unstated;
    if (!libcurl_load(&(struct error){0}))
        return 0;

    time_t date = libcurl.getdate(response->date, NULL);
    return libcurl.getdate(response->expires, NULL) - (date >= 0 ? date : received);
}

int64_t response_lifetime(const struct response *response, int64_t received, int64_t unstated)
{
    int64_t lifetime = stated_lifetime(response, received, unstated);
    int64_t age = read_seconds(bytes_of(response->age));

    return lifetime > age ? lifetime - age : 0;
}
