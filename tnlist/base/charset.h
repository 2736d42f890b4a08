/* Character encodings, as files are really saved. */
#pragma once

#include "tnlist/base/buffer.h"

/*
 * The iconv name of the Unicode encoding that the first bytes show, by a byte-order mark or by the zeros in
 * UTF-16's ASCII characters. NULL when they show none. `mark_size` gets the number of bytes to skip.
 */
const char *charset_detect(struct bytes start, size_t *mark_size);

/* Appends the input as UTF-8. */
MUST_CHECK bool charset_convert(const char *encoding, struct bytes input, struct buffer *out, struct error *error);

/* Rewrites a text file's content as UTF-8 without a byte-order mark. Unmarked 8-bit text is left as it is. */
MUST_CHECK bool charset_normalize(struct buffer *text, struct error *error);
