#include "tnlist/base/bytes.h"

#include <stdlib.h>
#include <string.h>

static bool is_space(uint8_t byte)
{
    return byte == ' ' || (byte >= '\t' && byte <= '\r');
}

struct bytes bytes_trim(struct bytes bytes)
{
    while (bytes.size > 0 && is_space(bytes.data[0]))
        bytes = bytes_skip(bytes, 1);
    while (bytes.size > 0 && is_space(bytes.data[bytes.size - 1]))
        bytes.size--;
    return bytes;
}

struct bytes bytes_split(struct bytes *rest, uint8_t separator)
{
    const uint8_t *found = rest->size > 0 ? memchr(rest->data, separator, rest->size) : NULL;
    struct bytes head = found != NULL ? bytes_take(*rest, (size_t)(found - rest->data)) : *rest;

    *rest = bytes_skip(*rest, head.size + 1);
    return head;
}

int bytes_compare(struct bytes left, struct bytes right)
{
    size_t common = left.size < right.size ? left.size : right.size;
    int order = common > 0 ? memcmp(left.data, right.data, common) : 0;

    return order != 0 ? order : (left.size > right.size) - (left.size < right.size);
}

static uint8_t lower(uint8_t byte)
{
    return byte >= 'A' && byte <= 'Z' ? (uint8_t)(byte - 'A' + 'a') : byte;
}

bool bytes_equal_any_case(struct bytes left, struct bytes right)
{
    if (left.size != right.size)
        return false;
    for (size_t i = 0; i < left.size; i++)
        if (lower(left.data[i]) != lower(right.data[i]))
            return false;
    return true;
}

bool bytes_is_any_case(struct bytes bytes, const char *text)
{
    return bytes_equal_any_case(bytes, bytes_of(text));
}

bool bytes_start_with_any_case(struct bytes bytes, const char *prefix)
{
    for (size_t i = 0; prefix[i] != '\0'; i++)
        if (i == bytes.size || lower(bytes.data[i]) != lower((uint8_t)prefix[i]))
            return false;
    return true;
}

bool bytes_end_with(struct bytes bytes, const char *suffix)
{
    return bytes.size >= strlen(suffix) && bytes_is(bytes_skip(bytes, bytes.size - strlen(suffix)), suffix);
}

bool bytes_contain(struct bytes bytes, const char *text)
{
    return bytes_find(bytes, text) < bytes.size;
}

size_t bytes_find(struct bytes bytes, const char *text)
{
    const uint8_t *found = bytes.size > 0 ? memmem(bytes.data, bytes.size, text, strlen(text)) : NULL;

    return found != NULL ? (size_t)(found - bytes.data) : bytes.size;
}

bool bytes_to_unsigned(struct bytes digits, uint64_t maximum, uint64_t *value)
{
    *value = 0;
    for (size_t i = 0; i < digits.size; i++) {
        uint64_t digit = (uint64_t)digits.data[i] - '0';
        if (digit > 9 || digit > maximum || *value > (maximum - digit) / 10)
            return false;
        *value = *value * 10 + digit;
    }
    return digits.size > 0;
}

char *bytes_to_string(struct bytes bytes)
{
    char *text = malloc(bytes.size + 1);

    if (text == NULL)
        return NULL;
    if (bytes.size > 0)
        memcpy(text, bytes.data, bytes.size);
    text[bytes.size] = '\0';
    return text;
}

void *bytes_for_api(struct bytes bytes)
{
    union {
        const uint8_t *fixed;
        uint8_t *loose;
    } pointer = {.fixed = bytes.data};

    return pointer.loose;
}
