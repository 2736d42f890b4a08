/* The one error convention: a function that can fail returns false and says why in a `struct error`. */
#pragma once

#include <stdbool.h>

#include "tnlist/base/compiler.h"
#include "tnlist/base/reason.h"

#define ERROR_MESSAGE_SIZE 1024

/* The message is always one line of UTF-8 that is safe on a terminal, whatever was formatted into it. */
struct error {
    enum reason reason;
    char message[ERROR_MESSAGE_SIZE];
};

/* An argument may be the error's own message. */
PRINTF_LIKE(3) void error_set(struct error *error, enum reason reason, const char *format, ...);

/* Puts "context: " before the message. REASON_NONE keeps the reason; so does a lack of memory, always. */
PRINTF_LIKE(3) void error_wrap(struct error *error, enum reason reason, const char *format, ...);

/* Each is the expression `false`, visibly so to the static analyser: `return fail(error, ...);` */
#define fail(error, reason, ...) (error_set(error, reason, __VA_ARGS__), false)
#define fail_as(error, reason, ...) (error_wrap(error, reason, __VA_ARGS__), false)
#define fail_in(error, ...) fail_as(error, REASON_NONE, __VA_ARGS__)
#define fail_memory(error) fail(error, REASON_OUT_OF_MEMORY, "out of memory")
