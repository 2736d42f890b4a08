/* Compiler attributes, and the length of a fixed array. */
#pragma once

#define MUST_CHECK __attribute__((warn_unused_result))
#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))
#define VPRINTF_LIKE(format_index) __attribute__((format(printf, format_index, 0)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
