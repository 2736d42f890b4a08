/* A view of bytes that someone else owns. What every parser does at every step is inline. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

struct bytes {
    const uint8_t *data;
    size_t size;
};

/* The arguments for "%.*s". */
#define BYTES_FORMAT(view) (int)(view).size, (view).data != NULL ? (const char *)(view).data : ""

/* The characters of a C string, without its NUL. NULL gives an empty view. */
static inline struct bytes bytes_of(const char *text)
{
    return (struct bytes){(const uint8_t *)text, text != NULL ? strlen(text) : 0};
}

/* Both clamp the count to the size. */
static inline struct bytes bytes_take(struct bytes bytes, size_t count)
{
    return (struct bytes){bytes.data, count < bytes.size ? count : bytes.size};
}

static inline struct bytes bytes_skip(struct bytes bytes, size_t count)
{
    if (count > bytes.size)
        count = bytes.size;
    return count == 0 ? bytes : (struct bytes){bytes.data + count, bytes.size - count};
}

static inline bool bytes_equal(struct bytes left, struct bytes right)
{
    return left.size == right.size && (left.size == 0 || memcmp(left.data, right.data, left.size) == 0);
}

static inline bool bytes_is(struct bytes bytes, const char *text)
{
    return bytes_equal(bytes, bytes_of(text));
}

static inline bool bytes_start_with(struct bytes bytes, const char *prefix)
{
    return bytes_is(bytes_take(bytes, strlen(prefix)), prefix);
}

/* Without ASCII white space at either end. */
struct bytes bytes_trim(struct bytes bytes);

/* Takes what precedes the first separator off `rest`, and drops the separator. Takes all when there is none. */
struct bytes bytes_split(struct bytes *rest, uint8_t separator);

int bytes_compare(struct bytes left, struct bytes right);
bool bytes_equal_any_case(struct bytes left, struct bytes right); /* of ASCII, whatever the locale; so too below */
bool bytes_is_any_case(struct bytes bytes, const char *text);
bool bytes_start_with_any_case(struct bytes bytes, const char *prefix);
bool bytes_end_with(struct bytes bytes, const char *suffix);
bool bytes_contain(struct bytes bytes, const char *text);

/* The offset of the first match, or the size when there is none. */
size_t bytes_find(struct bytes bytes, const char *text);

/* Reads nothing but decimal digits, up to `maximum`. */
bool bytes_to_unsigned(struct bytes digits, uint64_t maximum, uint64_t *value);

/* A NUL-terminated copy for the caller to free; NULL when out of memory. */
char *bytes_to_string(struct bytes bytes);

/* The pointer without `const`, for a library function that only reads its argument but is not declared so. */
void *bytes_for_api(struct bytes bytes);
