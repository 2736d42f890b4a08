#include "tnlist/base/der.h"

#include <libtasn1.h>
#include <limits.h>
#include <string.h>

#include "tnlist/base/timestamp.h"

enum {
    LONG_TAG = 0x1f, /* a tag number above 30, which no structure of ours has */
    LONG_LENGTH = 0x80,
};

bool der_next(struct bytes *input, struct der_element *element)
{
    if (input->size < 2 || input->size > INT_MAX || (input->data[0] & LONG_TAG) == LONG_TAG)
        return false;

    int length_size;
    long length = asn1_get_length_der(input->data + 1, (int)input->size - 1, &length_size);
    if (length < 0 || (size_t)length + (size_t)length_size >= input->size)
        return false;
    if (input->data[1] >= LONG_LENGTH && (length < LONG_LENGTH || input->data[2] == 0))
        return false;

    size_t header_size = 1 + (size_t)length_size;
    element->tag = input->data[0];
    element->content = (struct bytes){input->data + header_size, (size_t)length};
    element->encoding = (struct bytes){input->data, header_size + (size_t)length};
    input->data += element->encoding.size;
    input->size -= element->encoding.size;
    return true;
}

bool der_next_is(struct bytes input, uint8_t tag)
{
    return input.size > 0 && input.data[0] == tag;
}

struct bytes der_skip_header(struct bytes input)
{
    return bytes_skip(input, input.size > 1 && input.data[1] > LONG_LENGTH ? 2U + input.data[1] - LONG_LENGTH : 2);
}

bool der_read(struct bytes *input, uint8_t tag, struct bytes *content)
{
    struct der_element element;

    if (!der_next_is(*input, tag) || !der_next(input, &element))
        return false;
    *content = element.content;
    return true;
}

bool der_read_encoding(struct bytes *input, uint8_t tag, struct bytes *encoding)
{
    struct bytes before = *input;
    struct bytes content;

    if (!der_read(input, tag, &content))
        return false;
    *encoding = bytes_take(before, before.size - input->size);
    return true;
}

bool der_read_optional(struct bytes *input, uint8_t tag, struct bytes *content)
{
    *content = (struct bytes){0};
    return !der_next_is(*input, tag) || der_read(input, tag, content);
}

bool der_unwrap(struct bytes input, uint8_t tag, struct bytes *content)
{
    return der_read(&input, tag, content) && input.size == 0;
}

bool der_read_boolean(struct bytes *input, uint8_t tag, bool *value)
{
    struct bytes content;

    if (!der_read(input, tag, &content) || content.size != 1 || (content.data[0] != 0 && content.data[0] != 0xff))
        return false;
    *value = content.data[0] != 0;
    return true;
}

bool der_read_unsigned(struct bytes *input, uint8_t tag, uint64_t *value)
{
    struct bytes content;

    if (!der_read(input, tag, &content) || content.size == 0 || content.data[0] >= 0x80)
        return false;
    if (content.size > 1 && content.data[0] == 0) {
        if (content.data[1] < 0x80)
            return false;
        content = bytes_skip(content, 1);
    }
    *value = 0;
    for (size_t i = 0; i < content.size; i++)
        *value = *value << 8 | content.data[i];
    return content.size <= sizeof *value;
}

bool der_read_oid(struct bytes *input, char oid[OID_TEXT_SIZE])
{
    struct bytes encoding;
    int used;

    /* libtasn1 would drop an unfinished last arc, and cut a text that does not fit: a byte takes up to ".127". */
    if (!der_read_encoding(input, DER_OID, &encoding) || encoding.size < 3 || encoding.size > OID_TEXT_SIZE / 4 ||
        encoding.data[encoding.size - 1] >= 0x80)
        return false;
    return asn1_get_object_id_der(encoding.data + 1, (int)encoding.size - 1, &used, oid, OID_TEXT_SIZE) == ASN1_SUCCESS;
}

bool der_read_time(struct bytes *input, int64_t *time)
{
    uint8_t digits[sizeof "YYYYMMDDhhmmss" - 1];
    bool is_short = der_next_is(*input, DER_UTC_TIME);
    size_t missing = is_short ? 2 : 0;
    struct bytes content;

    if (!der_read(input, is_short ? DER_UTC_TIME : DER_GENERALIZED_TIME, &content) ||
        content.size != sizeof digits - missing + 1 || content.data[content.size - 1] != 'Z')
        return false;
    digits[0] = content.data[0] >= '5' ? '1' : '2';
    digits[1] = content.data[0] >= '5' ? '9' : '0';
    memcpy(digits + missing, content.data, sizeof digits - missing);
    return timestamp_from_digits((struct bytes){digits, sizeof digits}, time);
}

bool der_read_whole_bits(struct bytes *input, struct bytes *bits)
{
    struct bytes content;

    if (!der_read(input, DER_BIT_STRING, &content) || content.size == 0 || content.data[0] != 0)
        return false;
    *bits = bytes_skip(content, 1);
    return true;
}
