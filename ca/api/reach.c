#include "ca/api/reach.h"

#include "delegate/trust/judge.h"

static struct credential *get(struct current *current)
{
    return (struct credential *)current_get(current);
}

static bool has_every_list(const struct credential *credential)
{
    for (size_t i = 0; i < credential->path.length; i++)
        if (credential->scope.levels[i].is_incomplete)
            return false;
    return true;
}

static bool still_holds(struct reach *reach, int64_t now)
{
    struct credential *latest = get(&reach->latest);
    bool holds = latest != NULL && moment_spans(&latest->inquiry.moment, now) && !inquiry_is_outdated(&latest->inquiry);

    if (holds)
        inquiry_touch(&latest->inquiry);
    credential_release(latest);
    return holds;
}

bool reach_update(struct reach *reach, struct trust *trust, const struct credential_query *query,
                  struct strings *warnings, struct error *error)
{
    struct credential *credential;
    enum credential_step step;

    if (still_holds(reach, query->now))
        return true;

    bool ok = credential_obtain(trust, query, &credential, &step, warnings, error) &&
              credential_check_scope(credential, warnings, error);
    if (ok && has_every_list(credential))
        current_replace(&reach->complete, &credential->cached);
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
                  : !latest->scope.levels[0].is_incomplete ||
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
    bool ok = (latest != NULL || fail(error, REASON_SCOPE_UNKNOWN, "its chain could not be judged")) &&
              credential_check_number(latest, number, &warnings, error) &&
              (has_every_list(latest) || check_as_last_seen(reach, latest, number, &warnings, error));

    strings_free(&warnings);
    credential_release(latest);
    return ok;
}

static uint64_t count_numbers(const struct scope_level *level)
{
    uint64_t count = 0;

    for (size_t i = 0; i < level->part_count; i++) {
        if (level->parts[i]->spcs.count > 0)
            return REACH_UNCOUNTED;
        count += tn_set_size(&level->parts[i]->numbers);
    }
    return count;
}

uint64_t reach_count(struct reach *reach)
{
    struct credential *complete = get(&reach->complete);
    uint64_t count = complete != NULL ? count_numbers(&complete->scope.levels[0]) : REACH_UNCOUNTED;

    credential_release(complete);
    return count;
}

void reach_free(struct reach *reach)
{
    current_replace(&reach->complete, NULL);
    current_replace(&reach->latest, NULL);
}
