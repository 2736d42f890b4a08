/* Where a request's body ends (RFC 9112 section 6). */
#pragma once

#include <microhttpd.h>
#include <stdbool.h>

struct framing {
    uint64_t length; /* as it was announced; UINT64_MAX if that is past counting */
    bool has_length;
    bool is_chunked;
    const char *fault; /* NULL, unless a proxy could take the request to end elsewhere than libmicrohttpd does */
};

struct framing framing_read(struct MHD_Connection *handle);
