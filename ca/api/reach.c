#include "ca/api/reach.h"

static struct credential *get(struct current *current)
{
    return (struct credential *)current_get(current);
}

static bool has_every_list(const struct credential *credential)
{
    for (size_t i = 0; i < credential_path_length(credential); i++)
        if (!credential_has_list(credential, i))
            return false;
    return true;
}

bool reach_still_holds(struct reach *reach, int64_t now)
{
    struct credential *latest = get(&reach->latest);
    bool holds = latest != NULL && credential_still_holds(latest, now);

    credential_release(latest);
    return holds;
}

bool reach_update(struct reach *reach, struct trust *trust, const struct credential_query *query,
                  struct strings *warnings, struct error *error)
{
    struct credential *credential;
    enum credential_step step;
    bool ok = credential_obtain(trust, query, &credential, &step, warnings, error) &&
              credential_check_scope(credential, warnings, error);
    if (ok && has_every_list(credential))
        current_replace(&reach->complete, (struct cached *)credential);
    current_replace(&reach->latest, (struct cached *)credential);
    credential_release(credential);
    return ok;
}

void reach_inherit(struct reach *reach, struct reach *previous)
{
    struct cached *complete = current_get(&previous->complete);

    current_replace(&reach->complete, complete);
    cached_release(complete);
}

bool reach_is_known(struct reach *reach)
{
    struct credential *latest = get(&reach->latest);
    bool is_known = latest != NULL && has_every_list(latest);

    credential_release(latest);
    return is_known;
}

static bool check_as_last_seen(struct reach *reach, const struct credential *latest, const char *number,
                               struct strings *warnings, struct error *error)
{
    struct credential *complete = get(&reach->complete);
    bool ok = complete != NULL
                  ? credential_check_number(complete, number, warnings, error)
                  : (latest != NULL && credential_has_list(latest, 0)) ||
                        fail(error, REASON_SCOPE_UNKNOWN,
                             "its TN list has not been fetched, so its numbers are unknown (RFC 8226 section 10.1); "
                             "the server's log says why");

    credential_release(complete);
    return ok;
}

bool reach_check_number(struct reach *reach, const char *number, struct error *error)
{
    struct credential *latest = get(&reach->latest);
    struct strings warnings = {0};
    bool ok =
        (latest == NULL || credential_check_number(latest, number, &warnings, error)) &&
        ((latest != NULL && has_every_list(latest)) || check_as_last_seen(reach, latest, number, &warnings, error));

    strings_free(&warnings);
    credential_release(latest);
    return ok;
}

uint64_t reach_count(struct reach *reach)
{
    struct credential *complete = get(&reach->complete);
    uint64_t count = complete != NULL ? credential_number_count(complete) : CREDENTIAL_UNCOUNTED;

    credential_release(complete);
    return count;
}

void reach_free(struct reach *reach)
{
    current_replace(&reach->complete, NULL);
    current_replace(&reach->latest, NULL);
}
