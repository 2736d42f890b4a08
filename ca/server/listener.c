#include "ca/server/listener.h"

#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

struct bytes socket_address_bytes(const struct sockaddr *address)
{
    if (address->sa_family == AF_INET)
        return (struct bytes){(const uint8_t *)&((const struct sockaddr_in *)address)->sin_addr,
                              sizeof(struct in_addr)};

    const struct in6_addr *six = &((const struct sockaddr_in6 *)address)->sin6_addr;
    return bytes_skip((struct bytes){six->s6_addr, sizeof *six},
                      IN6_IS_ADDR_V4MAPPED(six) ? sizeof *six - sizeof(struct in_addr) : 0);
}

bool socket_address_is_loopback(const struct sockaddr *address)
{
    struct bytes bytes = socket_address_bytes(address);

    if (bytes.size == sizeof(struct in_addr))
        return bytes.data[0] == IN_LOOPBACKNET;
    return bytes_equal(bytes, (struct bytes){in6addr_loopback.s6_addr, sizeof in6addr_loopback});
}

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

bool listener_open(const char *address, bool loopback_only, int *descriptor, char bound[LISTEN_ADDRESS_SIZE],
                   struct error *error)
{
    struct addrinfo *found;
    char words[128];

    if (!resolve(address, &found, error))
        return false;
    if (loopback_only && !socket_address_is_loopback(found->ai_addr)) {
        freeaddrinfo(found);
        return fail(error, REASON_USAGE,
                    "%s is beyond loopback, where plain HTTP would expose tokens and let verdicts be forged (RFC 6750 "
                    "section 5.3); give --tls-cert, or --no-tls if the network itself is protected",
                    address);
    }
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
