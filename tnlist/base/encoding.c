#include "tnlist/base/encoding.h"

#include <pthread.h>
#include <string.h>

static const char standard_alphabet[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
static const char url_alphabet[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
static const char hex_digits[] = "0123456789abcdef";

static inline void encode_group(const uint8_t bytes[3], const char *alphabet, uint8_t text[4])
{
    uint32_t bits = (uint32_t)bytes[0] << 16 | (uint32_t)bytes[1] << 8 | bytes[2];

    text[0] = (uint8_t)alphabet[bits >> 18];
    text[1] = (uint8_t)alphabet[bits >> 12 & 0x3f];
    text[2] = (uint8_t)alphabet[bits >> 6 & 0x3f];
    text[3] = (uint8_t)alphabet[bits & 0x3f];
}

void base64_encode(struct buffer *out, struct bytes bytes, enum base64_form form)
{
    const char *alphabet = form == BASE64_URL ? url_alphabet : standard_alphabet;
    size_t groups = bytes.size / 3;
    size_t left = bytes.size % 3;
    uint8_t *text = buffer_extend(out, 4 * groups);

    for (size_t i = 0; text != NULL && i < groups; i++)
        encode_group(bytes.data + 3 * i, alphabet, text + 4 * i);
    if (left > 0) {
        uint8_t last[4];
        encode_group((uint8_t[3]){bytes.data[3 * groups], left > 1 ? bytes.data[3 * groups + 1] : 0}, alphabet, last);
        buffer_append(out, (struct bytes){last, left + 1});
        buffer_append(out, bytes_take(bytes_of("=="), form == BASE64_PADDED ? 3 - left : 0));
    }
}

/* By character, and -1 for a stranger. A table, since a branch on the kind of character cannot be predicted. */
static int8_t standard_values[UINT8_MAX + 1];
static int8_t url_values[UINT8_MAX + 1];

static void invert_alphabets(void)
{
    memset(standard_values, -1, sizeof standard_values);
    memset(url_values, -1, sizeof url_values);
    for (int8_t value = 0; standard_alphabet[value] != '\0'; value++) {
        standard_values[(uint8_t)standard_alphabet[value]] = value;
        url_values[(uint8_t)url_alphabet[value]] = value;
    }
}

static inline bool decode_group(const uint8_t text[4], const int8_t *values, uint8_t bytes[3])
{
    uint32_t bits = (uint32_t)values[text[0]] << 18 | (uint32_t)values[text[1]] << 12 | (uint32_t)values[text[2]] << 6 |
                    (uint32_t)values[text[3]];

    bytes[0] = (uint8_t)(bits >> 16);
    bytes[1] = (uint8_t)(bits >> 8);
    bytes[2] = (uint8_t)bits;
    return bits >> 24 == 0;
}

bool base64_decode(struct buffer *out, struct bytes text, enum base64_form form)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    const int8_t *values = form == BASE64_URL ? url_values : standard_values;

    pthread_once(&once, invert_alphabets);
    if (form != BASE64_URL && text.size % 4 == 0)
        for (int padding = 0; padding < 2 && text.size > 0 && text.data[text.size - 1] == '='; padding++)
            text.size--;

    size_t groups = text.size / 4;
    size_t left = text.size % 4;
    uint8_t *bytes = buffer_extend(out, 3 * groups);
    for (size_t i = 0; bytes != NULL && i < groups; i++)
        if (!decode_group(text.data + 4 * i, values, bytes + 3 * i))
            return false;
    if (left == 0)
        return true;

    /* The bits that the last character has to spare must be zero. */
    uint8_t filled[4] = {'A', 'A', 'A', 'A'};
    uint8_t last[3];
    memcpy(filled, text.data + 4 * groups, left);
    if (left == 1 || !decode_group(filled, values, last) || last[left - 1] != 0)
        return false;
    buffer_append(out, (struct bytes){last, left - 1});
    return true;
}

void hex_encode(struct buffer *out, struct bytes bytes)
{
    uint8_t *text = buffer_extend(out, 2 * bytes.size);

    if (text != NULL)
        hex_format(bytes, (char *)text, 2 * bytes.size + 1);
}

const char *hex_format(struct bytes bytes, char *out, size_t size)
{
    bytes = bytes_take(bytes, (size - 1) / 2);
    for (size_t i = 0; i < bytes.size; i++) {
        out[2 * i] = hex_digits[bytes.data[i] >> 4];
        out[2 * i + 1] = hex_digits[bytes.data[i] & 0xf];
    }
    out[2 * bytes.size] = '\0';
    return out;
}

static int hex_value(uint8_t character)
{
    if (character >= '0' && character <= '9')
        return character - '0';
    character |= 0x20;
    return character >= 'a' && character <= 'f' ? character - 'a' + 10 : -1;
}

bool hex_decode(struct buffer *out, struct bytes text)
{
    for (; text.size >= 2; text = bytes_skip(text, 2)) {
        int high = hex_value(text.data[0]);
        int low = hex_value(text.data[1]);
        if (high < 0 || low < 0)
            return false;
        buffer_append_byte(out, (uint8_t)(high << 4 | low));
    }
    return text.size == 0;
}
