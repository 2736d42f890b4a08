/* A text file as a stream of UTF-8 lines, whatever its encoding and line ends. */
#pragma once

#include <iconv.h>

#include "tnlist/import/source.h"

struct lines {
    struct source *source;
    const char *encoding; /* NULL for unmarked text: each line is UTF-8 if it can be, and else Windows-1252 */
    iconv_t converter;
    bool has_converter;
    bool is_damaged; /* what follows `text` is not valid in the encoding */
    struct buffer text;
    size_t used;
    struct buffer recoded;
    uint64_t number; /* of the line last taken */
};

struct line {
    struct bytes text; /* without its end; it lasts until the next line is taken */
    bool exists;       /* false at the end of the file */
    bool encoding_is_assumed;
};

/* A byte-order mark wins over `encoding`, which may be NULL. The caller frees the result even on failure. */
MUST_CHECK bool lines_open(struct lines *lines, struct source *source, const char *encoding, struct error *error);

/* The first few thousand lines, for a look before any is taken. Only its ASCII can be relied on. */
struct bytes lines_preview(const struct lines *lines);

/* A line longer than LIMIT_INVENTORY_LINE_SIZE may come in pieces, the first of which is past the limit too. */
MUST_CHECK bool lines_next(struct lines *lines, struct line *line, struct error *error);

void lines_free(struct lines *lines);
