/*
 * A growing run of bytes. Start from {0}. A failed allocation sticks, and turns later appends into no-ops, so a
 * writer appends freely and calls buffer_check once, before it uses the result.
 */
#pragma once

#include <stdarg.h>

#include "tnlist/base/bytes.h"
#include "tnlist/base/error.h"

struct buffer {
    uint8_t *data; /* NULL, or followed by a NUL that `size` does not count */
    size_t size;
    size_t capacity;
    bool failed;
    bool secret; /* set before the first append: no copy of the bytes is left in freed memory */
};

/* Adds `count` bytes for the caller to fill. NULL once the buffer has failed. */
uint8_t *buffer_extend(struct buffer *buffer, size_t count);

void buffer_append(struct buffer *buffer, struct bytes bytes);
void buffer_append_byte(struct buffer *buffer, uint8_t byte);
void buffer_append_text(struct buffer *buffer, const char *text);
PRINTF_LIKE(2) void buffer_printf(struct buffer *buffer, const char *format, ...);
VPRINTF_LIKE(2) void buffer_vprintf(struct buffer *buffer, const char *format, va_list arguments);

/* Keeps the first `size` bytes, and the allocation. */
void buffer_truncate(struct buffer *buffer, size_t size);

/* Removes the first `count` bytes, moving the rest down. */
void buffer_drop(struct buffer *buffer, size_t count);

MUST_CHECK bool buffer_check(const struct buffer *buffer, struct error *error);

/* Both last until the next append. The text is never NULL. */
struct bytes buffer_bytes(const struct buffer *buffer);
const char *buffer_text(const struct buffer *buffer);

/* Leaves the buffer empty and usable. */
void buffer_free(struct buffer *buffer);
