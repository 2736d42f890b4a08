#include "ca/cli/fetch_flags.h"

#include <string.h>

#include "tnlist/base/file.h"
#include "tnlist/base/timestamp.h"

const struct flag flag_resource = {"resource", "URL=FILE", FLAG_REPEATS, "Use this file as the content of that URL"};
const struct flag flag_offline = {"offline", NULL, FLAG_OPTIONAL, "Fetch nothing"};
const struct flag flag_tls_ca = {"tls-ca", "FILE", FLAG_OPTIONAL,
                                 "The CAs to trust for HTTPS, in place of the system's"};
const struct flag flag_allow_host = {"allow-host", "HOST", FLAG_REPEATS,
                                     "A host that may have a private or loopback address"};
const struct flag flag_proxy = {"proxy", "URL", FLAG_OPTIONAL,
                                "Fetch through this proxy; proxy variables in the environment are ignored"};
const struct flag flag_fetch_timeout = {"fetch-timeout", "TIME", FLAG_OPTIONAL,
                                        "The time allowed for a chain, logo or jCard (2s)"};
const struct flag flag_list_timeout = {"list-timeout", "TIME", FLAG_OPTIONAL,
                                       "The time allowed for a TN list or CRL (60s)"};
const struct flag flag_cache_dir = {"cache-dir", "FOLDER", FLAG_OPTIONAL, "Keep what is fetched here between runs"};
const struct flag flag_allow_http = {"allow-http", NULL, FLAG_OPTIONAL, "Fetch an x5u over plain HTTP too"};

/* Both halves may hold '='. The file is the shortest ending that names one. */
static bool add_resource(struct fetcher *fetcher, const char *pair, struct error *error)
{
    const char *last = strrchr(pair, '=');
    const char *split = last;

    if (last == NULL || last == pair || last[1] == '\0')
        return fail(error, REASON_USAGE, "--resource takes URL=FILE, not \"%s\"", pair);
    while (split != NULL && !file_exists(split + 1))
        split = memrchr(pair, '=', (size_t)(split - pair));
    if (split == NULL)
        split = last;
    return fetcher_add_resource(fetcher, bytes_take(bytes_of(pair), (size_t)(split - pair)), split + 1, error) ||
           fail_in(error, "--resource");
}

/* Only an IPv6 address has a colon, and then more than one. */
static bool check_host(const char *host, struct error *error)
{
    const char *colon = strrchr(host, ':');
    bool has_port = colon != NULL && (colon == strchr(host, ':') || colon[-1] == ']');

    return (host[0] != '\0' && !has_port && strpbrk(host, "/ ,*") == NULL) ||
           fail(error, REASON_USAGE, "--allow-host takes one host name or address, without scheme or port, not \"%s\"",
                host);
}

static bool read_timeout(const struct arguments *arguments, const struct flag *flag, int64_t *seconds,
                         struct error *error)
{
    return argument_duration(arguments, flag, seconds, error) &&
           (*seconds <= SECONDS_PER_DAY || fail(error, REASON_USAGE, "--%s is at most 1d", flag->name));
}

bool fetcher_for_profile(const struct arguments *arguments, bool shaken, struct fetcher **fetcher, struct error *error)
{
    const struct strings *resources = argument_values(arguments, &flag_resource);
    struct fetch_options options = {
        .offline = argument_given(arguments, &flag_offline),
        .allow_http_x5u = argument_given(arguments, &flag_allow_http),
        .shaken = shaken,
        .allowed_hosts = *argument_values(arguments, &flag_allow_host),
        .tls_ca = argument_value(arguments, &flag_tls_ca),
        .proxy = argument_value(arguments, &flag_proxy),
        .cache_folder = argument_value(arguments, &flag_cache_dir),
    };
    bool ok = read_timeout(arguments, &flag_fetch_timeout, &options.chain_timeout, error) &&
              read_timeout(arguments, &flag_list_timeout, &options.list_timeout, error);

    *fetcher = NULL;
    for (size_t i = 0; ok && i < options.allowed_hosts.count; i++)
        ok = check_host(options.allowed_hosts.items[i], error);
    ok = ok && fetcher_new(&options, fetcher, error);
    for (size_t i = 0; ok && i < resources->count; i++)
        ok = add_resource(*fetcher, resources->items[i], error);
    return ok;
}

bool fetcher_from_arguments(const struct arguments *arguments, struct fetcher **fetcher, struct error *error)
{
    return fetcher_for_profile(arguments, false, fetcher, error);
}
