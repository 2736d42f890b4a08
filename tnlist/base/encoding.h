/* Base64 and hexadecimal. The decoders are strict: no white space, and one spelling for each value. */
#pragma once

#include "tnlist/base/buffer.h"

enum base64_form {
    BASE64_PADDED,   /* RFC 4648 section 4 */
    BASE64_UNPADDED, /* the same without "="; decoding either of these two accepts both */
    BASE64_URL,      /* RFC 7515 section 2: the URL alphabet, never padded */
};

void base64_encode(struct buffer *out, struct bytes bytes, enum base64_form form);

/* Appends the decoded bytes. False means bad text; a lack of memory shows in buffer_check. */
MUST_CHECK bool base64_decode(struct buffer *out, struct bytes text, enum base64_form form);

/* Lower case. */
void hex_encode(struct buffer *out, struct bytes bytes);

/* The same into a fixed array, as many whole bytes as fit. Returns `out`. */
const char *hex_format(struct bytes bytes, char *out, size_t size);

/* Either case. Fails as base64_decode does. */
MUST_CHECK bool hex_decode(struct buffer *out, struct bytes text);
