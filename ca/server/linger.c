/* RFC 9112 section 9.6: closing on a client that is still sending would reset it before it reads the answer. */
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

#include "ca/server/connection.h"
#include "tnlist/base/limits.h"

#define LINGER_NANOSECONDS (2 * NANOSECONDS_PER_SECOND)

struct lingerer {
    struct job job;
    struct http_server *server;
    int descriptor;
};

static void drain(int descriptor)
{
    int64_t deadline = server_clock() + LINGER_NANOSECONDS;
    struct pollfd readable = {.fd = descriptor, .events = POLLIN};
    uint8_t dropped[16 * KIB];
    int64_t left = LINGER_NANOSECONDS;

    shutdown(descriptor, SHUT_WR);
    while (left > 0 && poll(&readable, 1, (int)(left / NANOSECONDS_PER_MILLISECOND)) > 0 &&
           recv(descriptor, dropped, sizeof dropped, 0) > 0)
        left = deadline - server_clock();
}

static void leave(struct lingerer *lingerer)
{
    if (lingerer->descriptor >= 0)
        close(lingerer->descriptor);
    lingerer->server->lingering--;
    free(lingerer);
}

static void linger(void *context)
{
    struct lingerer *lingerer = context;

    drain(lingerer->descriptor);
    leave(lingerer);
}

void connection_linger(const struct connection *connection)
{
    struct http_server *server = connection->server;
    struct lingerer *lingerer = malloc(sizeof *lingerer);

    if (lingerer == NULL)
        return;
    *lingerer = (struct lingerer){.job = {.run = linger, .context = lingerer}, .server = server, .descriptor = -1};
    if (server->lingering++ < HTTP_MOST_LINGERING)
        lingerer->descriptor = fcntl(connection->visit.descriptor, F_DUPFD_CLOEXEC, 0);
    if (lingerer->descriptor < 0 || !workers_take(server->workers, &lingerer->job))
        leave(lingerer);
}
