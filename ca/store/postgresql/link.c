#include "ca/store/postgresql/link.h"

#include <ctype.h>
#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

#include "tnlist/base/timestamp.h"

enum {
    CONNECT_SECONDS = 5,
    UNACKNOWLEDGED_MILLISECONDS = 30000,
    OLDEST_SERVER = 12,
    VERSION_STEP = 10000, /* from one major version to the next */
};

/* What the URL itself says of the waits. */
struct waits {
    int connect_seconds;
    bool has_tcp_user_timeout;
};

void link_explain(const char *message, struct error *error)
{
    char line[ERROR_MESSAGE_SIZE];
    size_t size = 0;

    for (; *message != '\0' && size + 1 < sizeof line; message++) {
        if (!isspace((unsigned char)*message))
            line[size++] = *message;
        else if (message[1] != '\0' && !isspace((unsigned char)message[1]))
            line[size++] = ' ';
    }
    error_set(error, REASON_STORE_ERROR, "%.*s", (int)size, size > 0 ? line : "");
}

bool link_wait(PGconn *link, short events, int seconds, struct error *error)
{
    struct pollfd watch = {.fd = pq.socket(link), .events = events};
    int ready;

    if (watch.fd < 0)
        return fail_link(link, error);
    do
        ready = poll(&watch, 1, seconds * 1000);
    while (ready < 0 && errno == EINTR);
    return ready > 0 || fail(error, REASON_STORE_ERROR, "the server has not answered for %d s", seconds);
}

/* libpq's own message would quote the URL, with any stray piece of a password. */
static bool read_waits(const char *url, struct waits *waits, struct error *error)
{
    PQconninfoOption *options = pq.conninfoParse(url, NULL);
    uint64_t seconds;

    if (options == NULL)
        return fail(error, REASON_INPUT_INVALID,
                    "libpq cannot read the store's URL: check the names of its parameters, and within a value write "
                    "& as %%26, = as %%3D and %% as %%25 (RFC 3986 section 2.1)");
    *waits = (struct waits){.connect_seconds = CONNECT_SECONDS};
    for (const PQconninfoOption *option = options; option->keyword != NULL; option++) {
        if (strcmp(option->keyword, "connect_timeout") == 0 &&
            bytes_to_unsigned(bytes_of(option->val), SECONDS_PER_DAY, &seconds) && seconds > 0)
            waits->connect_seconds = (int)seconds;
        waits->has_tcp_user_timeout |= strcmp(option->keyword, "tcp_user_timeout") == 0 && option->val != NULL;
    }
    pq.conninfoFree(options);
    return true;
}

static void ignore_notice(void *context, const char *message)
{
    (void)context;
    (void)message;
}

/* What stands before the URL is a default, and what stands after it is not the URL's to change. */
static PGconn *start_connecting(const struct database *database)
{
    const char *const settings[][2] = {
        {"fallback_application_name", "stirca"},
        {"keepalives_idle", "10"},
        {"keepalives_interval", "5"},
        {"tcp_user_timeout", "3000"}, /* at first, so that of several hosts a dead one leaves time for the next */
        {"target_session_attrs", "primary"}, /* a standby may not know of a revocation yet */
        {"dbname", database->url},
        {"client_encoding", "UTF8"},
        {"password", buffer_text(&database->password)},
    };
    const char *names[COUNT_OF(settings) + 1] = {0};
    const char *values[COUNT_OF(settings) + 1] = {0};

    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        names[i] = settings[i][0];
        values[i] = settings[i][1];
    }
    return pq.connectStartParams(names, values, true);
}

static bool finish_connecting(PGconn *link, int seconds, struct error *error)
{
    PostgresPollingStatusType state = pq.status(link) == CONNECTION_BAD ? PGRES_POLLING_FAILED : PGRES_POLLING_WRITING;

    for (; state != PGRES_POLLING_OK; state = pq.connectPoll(link)) {
        if (state == PGRES_POLLING_FAILED)
            return fail_link(link, error);
        if (!link_wait(link, state == PGRES_POLLING_READING ? POLLIN : POLLOUT, seconds, error))
            return false;
    }
    return (pq.setnonblocking(link, true) == 0 && pq.enterPipelineMode(link) == 1) || fail_link(link, error);
}

/* libpq's message does not say where a password belongs, or that another program's was sent. */
static bool advise_on_password(const struct database *database, const PGconn *link, struct error *error)
{
    if (pq.connectionNeedsPassword(link))
        error_set(error, error->reason, "%s; give it in PGPASSWORD, ~/.pgpass or the CA's keys/database.password",
                  error->message);
    else if (pq.connectionUsedPassword(link) && database->password.size == 0 && bytes_of(getenv("PGPASSWORD")).size > 0)
        error_set(error, error->reason, "%s (the password was that in PGPASSWORD)", error->message);
    return false;
}

/* In any other encoding, some names could not be stored, and text would not sort by its UTF-8. */
static bool check_server(const PGconn *link, struct error *error)
{
    struct bytes encoding = bytes_of(pq.parameterStatus(link, "server_encoding"));

    if (pq.serverVersion(link) < OLDEST_SERVER * VERSION_STEP)
        return fail(error, REASON_STORE_ERROR, "the server is older than PostgreSQL %d", OLDEST_SERVER);
    return bytes_is(encoding, "UTF8") || bytes_is(encoding, "SQL_ASCII") ||
           fail(error, REASON_STORE_ERROR,
                "the database has the encoding %.*s, which cannot hold every name; make one with "
                "`createdb --encoding UTF8 --template template0`",
                BYTES_FORMAT(encoding));
}

bool link_open(const struct database *database, PGconn **link, struct error *error)
{
    const unsigned int milliseconds = UNACKNOWLEDGED_MILLISECONDS;
    struct waits waits;

    *link = NULL;
    if (!libpq_load(error) || !read_waits(database->url, &waits, error))
        return false;
    *link = start_connecting(database);
    if (*link == NULL)
        return fail_memory(error);
    pq.setNoticeProcessor(*link, ignore_notice, NULL);
    if (!finish_connecting(*link, waits.connect_seconds, error))
        return advise_on_password(database, *link, error);
    if (!waits.has_tcp_user_timeout) /* a Unix socket has no such option, and needs none */
        (void)setsockopt(pq.socket(*link), IPPROTO_TCP, TCP_USER_TIMEOUT, &milliseconds, sizeof milliseconds);
    return check_server(*link, error);
}
