#include "delegate/verify/setup.h"

#include <stdlib.h>
#include <string.h>

#include "delegate/passport/party.h"
#include "tnlist/base/file.h"
#include "tnlist/base/timestamp.h"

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

static bool check_timeout(int64_t seconds, const char *name, struct error *error)
{
    return seconds <= SECONDS_PER_DAY || fail(error, REASON_USAGE, "--%s is at most 1d", name);
}

static bool is_shaken(const struct setup *setup)
{
    return bytes_is_any_case(bytes_of(setup->profile), "shaken");
}

static bool check_profile(const struct setup *setup, struct error *error)
{
    return setup->profile == NULL || is_shaken(setup) || bytes_is_any_case(bytes_of(setup->profile), "stir") ||
           fail(error, REASON_USAGE, "--profile: \"%s\" is not one of stir, shaken", setup->profile);
}

bool setup_fetcher(const struct setup *setup, struct fetcher **fetcher, struct error *error)
{
    struct fetch_options options = setup->fetch;
    bool ok = check_profile(setup, error) && check_timeout(options.chain_timeout, "fetch-timeout", error) &&
              check_timeout(options.list_timeout, "list-timeout", error);

    *fetcher = NULL;
    options.shaken = is_shaken(setup);
    for (size_t i = 0; ok && i < options.allowed_hosts.count; i++)
        ok = check_host(options.allowed_hosts.items[i], error);
    ok = ok && fetcher_new(&options, fetcher, error);
    for (size_t i = 0; ok && i < setup->resources.count; i++)
        ok = add_resource(*fetcher, setup->resources.items[i], error);
    return ok;
}

bool setup_trust(const struct setup *setup, struct fetcher **fetcher, struct trust **trust, struct error *error)
{
    struct trust_options options = {.strict = setup->strict, .shaken = is_shaken(setup)};

    *trust = NULL;
    return setup_fetcher(setup, fetcher, error) && trust_new(options, &setup->files, *fetcher, trust, error);
}

bool setup_parties(const struct strings *texts, const struct dialling *dialling, struct strings *parties,
                   struct error *error)
{
    bool ok = true;

    for (size_t i = 0; ok && i < texts->count; i++) {
        char *party = NULL;
        ok = party_from_text(bytes_of(texts->items[i]), dialling, &party, error) &&
             strings_add(parties, bytes_of(party), error);
        free(party);
    }
    return ok;
}
