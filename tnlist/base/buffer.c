#include "tnlist/base/buffer.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    FIRST_CAPACITY = 256
};

/* realloc, without leaving the old bytes behind. */
static uint8_t *move_secret(const struct buffer *buffer, size_t capacity)
{
    uint8_t *data = malloc(capacity);

    if (data != NULL && buffer->data != NULL) {
        memcpy(data, buffer->data, buffer->size);
        explicit_bzero(buffer->data, buffer->capacity);
        free(buffer->data);
    }
    return data;
}

/* Kept out of line, so that an append that fits is a few instructions. */
__attribute__((noinline)) static bool grow(struct buffer *buffer, size_t count)
{
    if (count > SIZE_MAX / 4 - buffer->size)
        return false;

    size_t capacity = buffer->capacity > 0 ? buffer->capacity + buffer->capacity / 2 : FIRST_CAPACITY;
    if (capacity <= buffer->size + count)
        capacity = buffer->size + count + 1;

    uint8_t *data = buffer->secret ? move_secret(buffer, capacity) : realloc(buffer->data, capacity);
    if (data == NULL)
        return false;
    buffer->data = data;
    buffer->capacity = capacity;
    return true;
}

static inline uint8_t *extend(struct buffer *buffer, size_t count)
{
    if (buffer->failed || (count >= buffer->capacity - buffer->size && !grow(buffer, count))) {
        buffer->failed = true;
        return NULL;
    }

    uint8_t *room = buffer->data + buffer->size;
    buffer->size += count;
    room[count] = '\0';
    return room;
}

uint8_t *buffer_extend(struct buffer *buffer, size_t count)
{
    return extend(buffer, count);
}

void buffer_append(struct buffer *buffer, struct bytes bytes)
{
    uint8_t *room = extend(buffer, bytes.size);

    if (room != NULL && bytes.size > 0)
        memcpy(room, bytes.data, bytes.size);
}

void buffer_append_byte(struct buffer *buffer, uint8_t byte)
{
    uint8_t *room = extend(buffer, 1);

    if (room != NULL)
        *room = byte;
}

void buffer_append_text(struct buffer *buffer, const char *text)
{
    buffer_append(buffer, bytes_of(text));
}

/* Most texts are short, and so are formatted only once. */
void buffer_vprintf(struct buffer *buffer, const char *format, va_list arguments)
{
    char text[FIRST_CAPACITY];
    size_t most = buffer->secret ? 0 : sizeof text;
    va_list copy;

    va_copy(copy, arguments);
    int length = vsnprintf(text, most, format, copy);
    va_end(copy);

    uint8_t *room = buffer_extend(buffer, length >= 0 ? (size_t)length : SIZE_MAX);
    if (room != NULL && (size_t)length < most)
        memcpy(room, text, (size_t)length);
    else if (room != NULL)
        vsnprintf((char *)room, (size_t)length + 1, format, arguments);
}

void buffer_printf(struct buffer *buffer, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    buffer_vprintf(buffer, format, arguments);
    va_end(arguments);
}

void buffer_truncate(struct buffer *buffer, size_t size)
{
    if (size < buffer->size) {
        buffer->size = size;
        buffer->data[size] = '\0';
    }
}

void buffer_drop(struct buffer *buffer, size_t count)
{
    struct bytes kept = bytes_skip(buffer_bytes(buffer), count);

    if (kept.size > 0)
        memmove(buffer->data, kept.data, kept.size);
    buffer_truncate(buffer, kept.size);
}

bool buffer_check(const struct buffer *buffer, struct error *error)
{
    return !buffer->failed || fail_memory(error);
}

struct bytes buffer_bytes(const struct buffer *buffer)
{
    return (struct bytes){buffer->data, buffer->size};
}

const char *buffer_text(const struct buffer *buffer)
{
    return buffer->data != NULL ? (const char *)buffer->data : "";
}

void buffer_free(struct buffer *buffer)
{
    if (buffer->secret && buffer->data != NULL)
        explicit_bzero(buffer->data, buffer->capacity);
    free(buffer->data);
    *buffer = (struct buffer){.secret = buffer->secret};
}
