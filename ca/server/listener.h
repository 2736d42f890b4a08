/* A listening socket. */
#pragma once

#include <sys/socket.h>

#include "tnlist/base/bytes.h"
#include "tnlist/base/error.h"

#define LISTEN_ADDRESS_SIZE 64

/*
 * `address` is "127.0.0.1:8443", "[::]:8443" or "localhost:0". `bound` gets the same, with the port that was chosen.
 * With `loopback_only`, any other address is refused before it is bound.
 */
MUST_CHECK bool listener_open(const char *address, bool loopback_only, int *descriptor, char bound[LISTEN_ADDRESS_SIZE],
                              struct error *error);

/* The 4 or 16 bytes of an IP address, pointing into it. An IPv4 address that is mapped into IPv6 has 4. */
struct bytes socket_address_bytes(const struct sockaddr *address);
bool socket_address_is_loopback(const struct sockaddr *address);
