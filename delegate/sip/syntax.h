/* The small grammar that SIP's header fields share (RFC 3261 section 25): lines, lists, quotes and parameters. */
#pragma once

#include "tnlist/base/buffer.h"

/* Takes a line off the text, and drops its end: CRLF, or the LF, CR or CR CR LF that pasting leaves. */
struct bytes sip_take_line(struct bytes *text);

/* As bytes_split, but a separator in quotes or angle brackets does not count, and the result is trimmed. */
struct bytes sip_split(struct bytes *rest, uint8_t separator);

/* Takes "name=value" off a run of parameters. The value keeps its quotes. */
void sip_take_parameter(struct bytes *parameters, struct bytes *name, struct bytes *value);

/* The value of the first such parameter after the first ';' of a field. Its `data` is NULL if there is none. */
struct bytes sip_parameter(struct bytes field, const char *name);

/* What is inside the quotes or angle brackets around a value, if it has them. Escapes stay. */
struct bytes sip_unwrap(struct bytes value);

/* Appends the characters of a quoted string, or any other value as it is. */
void sip_unquote(struct buffer *out, struct bytes value);

/* Appends a quoted string. A control character, which could end the header, becomes a space. */
void sip_quote(struct buffer *out, struct bytes text);

/* Appends "<URI>", with whatever a URI may not hold percent-encoded. */
void sip_write_uri(struct buffer *out, struct bytes uri);

/* Splits `"Name" <URI>;parameters` or `URI;parameters`. The display name keeps its quotes. */
MUST_CHECK bool sip_read_address(struct bytes field, struct bytes *display_name, struct bytes *uri);

/* The Date header: "Mon, 01 Jun 2026 12:00:00 GMT", and no other zone (RFC 3261 section 20.17). */
MUST_CHECK bool sip_read_date(struct bytes field, int64_t *time);
void sip_write_date(struct buffer *out, int64_t time);
