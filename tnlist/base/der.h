/*
 * DER (X.690), read and written as a stream on libtasn1's length and OID functions. Its schema decoder is not
 * used: it is quadratic on long lists and accepts what DER forbids.
 */
#pragma once

#include "tnlist/base/buffer.h"

enum der_tag {
    DER_BOOLEAN = 0x01,
    DER_INTEGER = 0x02,
    DER_BIT_STRING = 0x03,
    DER_OCTET_STRING = 0x04,
    DER_NULL = 0x05,
    DER_OID = 0x06,
    DER_ENUMERATED = 0x0a,
    DER_UTF8_STRING = 0x0c,
    DER_PRINTABLE_STRING = 0x13,
    DER_TELETEX_STRING = 0x14,
    DER_IA5_STRING = 0x16,
    DER_UTC_TIME = 0x17,
    DER_GENERALIZED_TIME = 0x18,
    DER_UNIVERSAL_STRING = 0x1c,
    DER_BMP_STRING = 0x1e,
    DER_SEQUENCE = 0x30,
    DER_SET = 0x31,
};

/* Context-specific tags. An EXPLICIT tag is constructed. */
#define DER_PRIMITIVE(number) ((uint8_t)(0x80 | (number)))
#define DER_CONSTRUCTED(number) ((uint8_t)(0xa0 | (number)))

#define OID_TEXT_SIZE 128

struct der_element {
    uint8_t tag;
    struct bytes content;
    struct bytes encoding; /* tag, length and content */
};

/*
 * Readers take one element off the front of `input` and give views into it. They return false for another tag, a
 * truncated element or an encoding that is not the shortest; the caller knows what was expected, and says so.
 */
MUST_CHECK bool der_next(struct bytes *input, struct der_element *element);
MUST_CHECK bool der_read(struct bytes *input, uint8_t tag, struct bytes *content);
MUST_CHECK bool der_read_encoding(struct bytes *input, uint8_t tag, struct bytes *encoding);
MUST_CHECK bool der_read_boolean(struct bytes *input, uint8_t tag, bool *value);
MUST_CHECK bool der_read_unsigned(struct bytes *input, uint8_t tag, uint64_t *value);
MUST_CHECK bool der_read_oid(struct bytes *input, char oid[OID_TEXT_SIZE]);
MUST_CHECK bool der_read_time(struct bytes *input, int64_t *time);
MUST_CHECK bool der_read_whole_bits(struct bytes *input, struct bytes *bits); /* a BIT STRING of whole bytes */

/* Reads the element if it is next. Otherwise `content->data` is NULL. */
MUST_CHECK bool der_read_optional(struct bytes *input, uint8_t tag, struct bytes *content);

/* The content of the one element that `input` consists of. */
MUST_CHECK bool der_unwrap(struct bytes input, uint8_t tag, struct bytes *content);

bool der_next_is(struct bytes input, uint8_t tag);

/* What follows the first tag and length, whether or not that length is right: for telling what something is. */
struct bytes der_skip_header(struct bytes input);

/* Begins an element whose content is whatever is appended until der_close gets the returned mark. */
size_t der_open(struct buffer *out, uint8_t tag);
void der_close(struct buffer *out, size_t mark);

void der_write(struct buffer *out, uint8_t tag, struct bytes content);
void der_write_true(struct buffer *out, uint8_t tag);
void der_write_unsigned(struct buffer *out, uint8_t tag, uint64_t value);
void der_write_oid(struct buffer *out, const char *oid);
void der_write_whole_bits(struct buffer *out, struct bytes bits);
void der_write_generalized_time(struct buffer *out, int64_t time);

/* RFC 5280 section 4.1.2.5: UTCTime through 2049, then GeneralizedTime. */
void der_write_time(struct buffer *out, int64_t time);
