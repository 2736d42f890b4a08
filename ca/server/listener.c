#include "ca/server/listener.h"

#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "tnlist/base/bytes.h"

static bool resolve(const char *address, struct addrinfo **found, struct error *error)
{
    const struct addrinfo hints = {.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
    const char *colon = strrchr(address, ':');
    char host[NI_MAXHOST];
    uint64_t port;

    if (colon == NULL || colon == address || !bytes_to_unsigned(bytes_of(colon + 1), UINT16_MAX, &port))
        return fail(error, REASON_USAGE,
                    "\"%s\" is not ADDRESS:PORT; write 127.0.0.1:8443, or 0.0.0.0:8443 or [::]:8443 for "
                    "every interface",
                    address);

    int brackets = address[0] == '[' && colon[-1] == ']';
    snprintf(host, sizeof host, "%.*s", (int)(colon - address) - 2 * brackets, address + brackets);

    int status = getaddrinfo(host, colon + 1, &hints, found);
    return status == 0 || fail(error, REASON_SERVER_ERROR, "cannot listen on %s: %s", address, gai_strerror(status));
}

static bool describe(int descriptor, char bound[LISTEN_ADDRESS_SIZE])
{
    struct sockaddr_storage address = {0};
    socklen_t size = sizeof address;
    char host[INET6_ADDRSTRLEN];
    char port[sizeof "65535"];

    if (getsockname(descriptor, (struct sockaddr *)&address, &size) != 0 ||
        getnameinfo((struct sockaddr *)&address, size, host, sizeof host, port, sizeof port,
                    NI_NUMERICHOST | NI_NUMERICSERV) != 0)
        return false;
    snprintf(bound, LISTEN_ADDRESS_SIZE, address.ss_family == AF_INET6 ? "[%s]:%s" : "%s:%s", host, port);
    return true;
}

bool listener_open(const char *address, int *descriptor, char bound[LISTEN_ADDRESS_SIZE], struct error *error)
{
    struct addrinfo *found;
    char words[128];

    if (!resolve(address, &found, error))
        return false;
    *descriptor = socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);

    bool ok =
        (*descriptor >= 0 && setsockopt(*descriptor, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
         bind(*descriptor, found->ai_addr, found->ai_addrlen) == 0 && listen(*descriptor, SOMAXCONN) == 0 &&
         describe(*descriptor, bound)) ||
        fail(error, REASON_SERVER_ERROR, "cannot listen on %s: %s", address, strerror_r(errno, words, sizeof words));
    if (!ok && *descriptor >= 0)
        close(*descriptor);
    freeaddrinfo(found);
    return ok;
}
