/* Questions about text, and making any bytes safe to show. */
#pragma once

#include "tnlist/base/buffer.h"

bool text_is_utf8(struct bytes text);

/* IA5 without NUL, which C strings cannot hold. */
bool text_is_ascii(struct bytes text);

/* ASCII from '!' to '~': what a URL, a code or a claim name is made of. */
bool text_is_graphic(struct bytes text);

/* UTF-8 without control characters or line separators. */
bool text_is_plain(struct bytes text);

/* The number of characters in valid UTF-8. */
size_t text_length(struct bytes text);

/* True for a character that a terminal acts on: a control, a line separator or a change of writing direction. */
bool text_character_is_active(uint32_t character);

/* UTF-8 without any such character, so that it reads as what it is. */
bool text_is_inert(struct bytes text);

/* Appends the text with active characters and invalid bytes written as escapes. Escaping twice changes nothing. */
void text_escape(struct buffer *out, struct bytes text);

/* The same into a fixed array, ending in "..." when cut. Returns `out`. */
const char *text_excerpt(struct bytes text, char *out, size_t size);

/* "s" unless the count is one. */
const char *text_plural(uint64_t count);
