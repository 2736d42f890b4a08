/* Following the audit log, which is how a server hears of what other processes have revoked. */
#include <stdlib.h>
#include <time.h>

#include "ca/server/service.h"
#include "ca/store/log.h"

struct follower {
    const struct service_host *host;
};

/* Within a string of the entry, the quotation marks would be escaped. */
static bool read_entry(void *context, const struct log_head *row, struct bytes entry, struct error *error)
{
    struct news *news = context;

    (void)error;
    news->revocations += bytes_contain(entry, "\"action\":\"revoke\"");
    news->sequence = row->sequence;
    return true;
}

/* At the start it skips to the end, and likewise if the store was put back to an earlier time. */
static bool follow(struct store *store, struct news *news, struct error *error)
{
    struct log_head head;

    if (!log_read_head(store, &head, error))
        return false;
    if (news->sequence > 0 && head.sequence > news->sequence)
        return log_each(store, news->sequence, read_entry, news, error);
    news->revocations += head.sequence != news->sequence;
    news->sequence = head.sequence;
    return true;
}

static void tick(void *state, int64_t now)
{
    const struct service_host *host = ((const struct follower *)state)->host;
    struct authority *authority;
    struct error error;
    bool ok = pool_borrow_to_read(host->pool, &authority, &error);

    (void)now;
    if (ok) {
        ok = follow(authority->store, host->news, &error);
        pool_give_back(host->pool, authority);
    }
    if (!ok)
        host->log(error.message);
}

static bool start(const struct service_host *host, struct service_routes *routes, void **state, struct error *error)
{
    struct follower *follower = malloc(sizeof *follower);

    (void)routes;
    *state = follower;
    if (follower == NULL)
        return fail_memory(error);
    follower->host = host;
    tick(follower, time(NULL));
    return true;
}

const struct service service_news = {.start = start, .tick = tick, .stop = free};
