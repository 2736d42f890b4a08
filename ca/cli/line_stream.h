/*
 * The lines of a file or an endless pipe, each as soon as it has arrived, in constant memory. Unlike a table's
 * reader, it carries on after a line that is too long or not text.
 */
#pragma once

#include "tnlist/base/buffer.h"

/* Start from {0}. */
struct line_stream {
    const char *name;
    int descriptor;
    bool is_open;
    bool has_ended;
    struct buffer pending;
    size_t used;          /* of the pending bytes */
    size_t limit;         /* of a line, in code units */
    const char *encoding; /* NULL for UTF-8 */
    size_t unit_size;
    bool is_big_endian;
    bool is_after_return;
    uint64_t number;
};

/* Start from {0}, and pass it again for each line. */
struct stream_line {
    struct buffer text; /* UTF-8, without its end */
    uint64_t number;
    bool exists;        /* false at the end of the input */
    bool is_last_ready; /* the next line may be a while */
    struct error fault; /* why the text is unusable; REASON_NONE if it is not */
};

/* "-" is standard input. The caller closes the stream even on failure. */
MUST_CHECK bool line_stream_open(struct line_stream *stream, const char *path, size_t limit, struct error *error);

/* Skips blank lines, and counts them. */
MUST_CHECK bool line_stream_next(struct line_stream *stream, struct stream_line *line, struct error *error);

void line_stream_close(struct line_stream *stream);
