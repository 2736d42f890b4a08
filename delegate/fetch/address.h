/* Which IP addresses a stranger's URL may lead to: none of special purpose (RFC 6890 and the registries it began). */
#pragma once

#include "tnlist/base/bytes.h"

/*
 * What the address is for, such as "loopback", or NULL for a public one. It has 4 or 16 bytes, in network order;
 * anything else is not public. IPv6 forms that carry an IPv4 address are all special.
 */
const char *address_purpose(struct bytes address);

/* The same for a URL's host, with IPv6 in brackets. NULL for a name. */
const char *host_purpose(const char *host);

/* "localhost", or a name under it (RFC 6761 section 6.3). */
bool host_is_localhost(const char *host);
