#include "tnlist/base/der.h"

#include <libtasn1.h>
#include <string.h>

#include "tnlist/base/timestamp.h"

#define FIRST_SECOND_OF_1950 INT64_C(-631152000)
#define FIRST_SECOND_OF_2050 INT64_C(2524608000)

size_t der_open(struct buffer *out, uint8_t tag)
{
    const uint8_t header[] = {tag, 0};

    buffer_append(out, (struct bytes){header, sizeof header});
    return out->size;
}

/* One byte was kept for the length. Content that needs more moves up, once for each level of nesting. */
void der_close(struct buffer *out, size_t mark)
{
    size_t content_size = out->size - mark;
    uint8_t length[ASN1_MAX_LENGTH_SIZE];
    int length_size;

    asn1_length_der(content_size, length, &length_size);
    if (buffer_extend(out, (size_t)length_size - 1) == NULL)
        return;
    if (length_size > 1)
        memmove(out->data + mark + length_size - 1, out->data + mark, content_size);
    memcpy(out->data + mark - 1, length, (size_t)length_size);
}

void der_write(struct buffer *out, uint8_t tag, struct bytes content)
{
    uint8_t header[1 + ASN1_MAX_LENGTH_SIZE] = {tag};
    int length_size;

    asn1_length_der(content.size, header + 1, &length_size);
    buffer_append(out, (struct bytes){header, 1 + (size_t)length_size});
    buffer_append(out, content);
}

void der_write_true(struct buffer *out, uint8_t tag)
{
    der_write(out, tag, bytes_of("\xff"));
}

void der_write_unsigned(struct buffer *out, uint8_t tag, uint64_t value)
{
    uint8_t content[1 + sizeof value];
    size_t start = sizeof content;

    do {
        content[--start] = (uint8_t)value;
        value >>= 8;
    } while (value != 0 || content[start] >= 0x80);
    der_write(out, tag, (struct bytes){content + start, sizeof content - start});
}

void der_write_oid(struct buffer *out, const char *oid)
{
    uint8_t encoding[OID_TEXT_SIZE];
    int size = sizeof encoding;

    if (asn1_object_id_der(oid, encoding, &size, 0) == ASN1_SUCCESS)
        buffer_append(out, (struct bytes){encoding, (size_t)size});
    else
        out->failed = true;
}

void der_write_whole_bits(struct buffer *out, struct bytes bits)
{
    size_t mark = der_open(out, DER_BIT_STRING);

    buffer_append_byte(out, 0);
    buffer_append(out, bits);
    der_close(out, mark);
}

static void write_time(struct buffer *out, uint8_t tag, int64_t time)
{
    char text[TIMESTAMP_TEXT_SIZE];
    size_t mark = der_open(out, tag);

    out->failed |= !bytes_end_with(bytes_of(timestamp_format(time, text)), "Z");
    for (const char *next = tag == DER_UTC_TIME ? text + 2 : text; *next != '\0'; next++)
        if (strchr("-T:", *next) == NULL)
            buffer_append_byte(out, (uint8_t)*next);
    der_close(out, mark);
}

void der_write_generalized_time(struct buffer *out, int64_t time)
{
    write_time(out, DER_GENERALIZED_TIME, time);
}

void der_write_time(struct buffer *out, int64_t time)
{
    bool has_short_form = time >= FIRST_SECOND_OF_1950 && time < FIRST_SECOND_OF_2050;

    write_time(out, has_short_form ? DER_UTC_TIME : DER_GENERALIZED_TIME, time);
}
