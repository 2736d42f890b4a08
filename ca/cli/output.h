/* All that the commands print. Whatever is formatted in is escaped, so others' text cannot act on a terminal. */
#pragma once

#include "tnlist/base/buffer.h"
#include "tnlist/base/strings.h"

/* Results, on standard output. Each adds the line end. A field is a label and a value, in two columns. */
PRINTF_LIKE(1) void print_line(const char *format, ...);
PRINTF_LIKE(2) void print_field(const char *label, const char *format, ...);
void print_blank_line(void);

/* Prints the JSON as one line and frees the buffer. */
MUST_CHECK bool print_json(struct buffer *json, struct error *error);

/* Messages, on standard error, after "stirca: ". */
PRINTF_LIKE(1) void print_message(const char *format, ...);
void print_warnings(const struct strings *warnings);

/* Fails if anything could not be printed. */
MUST_CHECK bool output_flush(struct error *error);
