/* A listening socket. */
#pragma once

#include "tnlist/base/error.h"

#define LISTEN_ADDRESS_SIZE 64

/* `address` is "127.0.0.1:8443", "[::]:8443" or "localhost:0". `bound` gets the same, with the port that was chosen. */
MUST_CHECK bool listener_open(const char *address, int *descriptor, char bound[LISTEN_ADDRESS_SIZE],
                              struct error *error);
