#include "tnlist/base/encoding.h"

static const char standard_alphabet[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
static const char url_alphabet[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
static const char hex_digits[] = "0123456789abcdef";

void base64_encode(struct buffer *out, struct bytes bytes, enum base64_form form)
{
    const char *alphabet = form == BASE64_URL ? url_alphabet : standard_alphabet;
    size_t length = (bytes.size * 4 + 2) / 3;
    uint8_t *text = buffer_extend(out, length);

    for (size_t i = 0; text != NULL && i < length; i++) {
        size_t index = i * 6 / 8;
        uint32_t pair = (uint32_t)bytes.data[index] << 8 | (index + 1 < bytes.size ? bytes.data[index + 1] : 0U);
        text[i] = (uint8_t)alphabet[pair >> (10 - i * 6 % 8) & 0x3f];
    }
    for (; form == BASE64_PADDED && length % 4 != 0; length++)
        buffer_append_byte(out, '=');
}

static int base64_value(uint8_t character, const char *alphabet)
{
    if (character >= 'A' && character <= 'Z')
        return character - 'A';
    if (character >= 'a' && character <= 'z')
        return character - 'a' + 26;
    if (character >= '0' && character <= '9')
        return character - '0' + 52;
    if (character == (uint8_t)alphabet[62])
        return 62;
    return character == (uint8_t)alphabet[63] ? 63 : -1;
}

bool base64_decode(struct buffer *out, struct bytes text, enum base64_form form)
{
    const char *alphabet = form == BASE64_URL ? url_alphabet : standard_alphabet;

    if (form != BASE64_URL && text.size % 4 == 0)
        for (int padding = 0; padding < 2 && text.size > 0 && text.data[text.size - 1] == '='; padding++)
            text.size--;

    uint8_t *bytes = buffer_extend(out, text.size * 6 / 8);
    uint32_t bits = 0;
    uint32_t bit_count = 0;
    for (size_t i = 0; bytes != NULL && i < text.size; i++) {
        int value = base64_value(text.data[i], alphabet);
        if (value < 0)
            return false;
        bits = bits << 6 | (uint32_t)value;
        bit_count += 6;
        if (bit_count >= 8) {
            bit_count -= 8;
            *bytes++ = (uint8_t)(bits >> bit_count);
            bits &= (1U << bit_count) - 1;
        }
    }
    return bit_count < 6 && bits == 0;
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
