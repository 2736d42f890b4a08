/*
 * The frame of a SIP request (RFC 3261 section 7): its request line, header fields and body, as captured or pasted.
 *
 * libosip2 is not used. It refuses a request whose Content-Length no longer fits its line ends, or with a fault in a
 * header that we never read; it cuts a URI short at "%00" and drops a body that has no Content-Type, so that it would
 * judge another call than the one received; it takes quadratic time in the number of headers; and it prints.
 */
#pragma once

#include "tnlist/base/buffer.h"

/* Start from {0}. The views point into the text that was parsed. */
struct sip_message {
    struct bytes request_uri;
    struct buffer fields; /* the header fields, unfolded, each ending in LF */
    struct bytes head;    /* from the request line to the last header field, without its line end */
    struct bytes body;
};

/* The text from its first request or status line on; empty if it has none. A capture tool's lines may come first. */
struct bytes sip_find_start(struct bytes text);

/*
 * Reads the first request, which may be indented as a whole. Content-Length serves only to tell the body from a
 * further message, since pasting changes line ends. The caller frees the result even on failure.
 */
MUST_CHECK bool sip_parse_request(struct bytes text, struct sip_message *message, struct error *error);

/* The same for header fields without a request line: pasted ones, or a part of a multipart body. */
MUST_CHECK bool sip_parse_fields(struct bytes text, struct sip_message *message, struct error *error);

/* Takes fields off `fields` up to the next one of that name, in any case or its short form, and gives its value. */
bool sip_next_field(struct bytes *fields, const char *name, struct bytes *value);

/* The value of the first such field. Its `data` is NULL if there is none. */
struct bytes sip_field(const struct sip_message *message, const char *name);

/* Fills an empty buffer with the decoded body, or the part of it, that a "cid:" URL names (RFC 2392). */
MUST_CHECK bool sip_read_part(const struct sip_message *message, struct bytes url, struct buffer *content,
                              struct error *error);

/* Appends the text that was parsed, byte for byte, with one more header field that has the text's own line end. */
void sip_add_field(struct bytes text, const struct sip_message *message, const char *name, struct bytes value,
                   struct buffer *out);

void sip_message_free(struct sip_message *message);
