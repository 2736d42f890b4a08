#include "ca/server/framing.h"

#include "tnlist/base/bytes.h"

static void read_length(struct framing *framing, struct bytes value)
{
    uint64_t length;

    if (!bytes_to_unsigned(value, UINT64_MAX, &length))
        length = UINT64_MAX;
    if (framing->has_length && length != framing->length)
        framing->fault = "there are two values of Content-Length (RFC 9112 section 6.3)";
    framing->length = length;
    framing->has_length = true;
}

static void read_coding(struct framing *framing, struct bytes value)
{
    if (framing->is_chunked || !bytes_is_any_case(value, "chunked"))
        framing->fault = "the only Transfer-Encoding here is chunked (RFC 9112 section 6.1)";
    framing->is_chunked = true;
}

static enum MHD_Result read_header(void *context, enum MHD_ValueKind kind, const char *name, size_t name_size,
                                   const char *value, size_t value_size)
{
    struct framing *framing = context;
    struct bytes key = {(const uint8_t *)name, name_size};

    (void)kind;
    if (bytes_trim(key).size != key.size)
        framing->fault = "a header's name has space around it (RFC 9112 section 5.1)";
    else if (bytes_is_any_case(key, MHD_HTTP_HEADER_CONTENT_LENGTH))
        read_length(framing, (struct bytes){(const uint8_t *)value, value_size});
    else if (bytes_is_any_case(key, MHD_HTTP_HEADER_TRANSFER_ENCODING))
        read_coding(framing, (struct bytes){(const uint8_t *)value, value_size});
    return MHD_YES;
}

struct framing framing_read(struct MHD_Connection *handle)
{
    struct framing framing = {0};

    MHD_get_connection_values_n(handle, MHD_HEADER_KIND, read_header, &framing);
    if (framing.has_length && framing.is_chunked)
        framing.fault = "there is both Content-Length and Transfer-Encoding (RFC 9112 section 6.3)";
    return framing;
}
