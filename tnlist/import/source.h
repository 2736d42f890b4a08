/* A file or standard input, read once from start to end, whose first bytes can be looked at before that. */
#pragma once

#include "tnlist/base/buffer.h"

enum source_format {
    SOURCE_TEXT,
    SOURCE_TN_LIST,
    SOURCE_CERTIFICATE, /* or anything else in PEM */
    SOURCE_ZIP,
};

struct source {
    const char *name; /* for messages */
    int descriptor;
    bool is_open;
    bool has_ended;
    uint64_t size; /* 0 when unknown */
    uint64_t position;
    struct buffer pending; /* read, and not yet used */
};

/* "-" is standard input. Fills `pending` with the start of the file. The caller closes it even on failure. */
MUST_CHECK bool source_open(struct source *source, const char *path, struct error *error);

/* Judged by the first bytes, so ask before using any. */
enum source_format source_format(const struct source *source);

/* Appends the next piece to `pending`, or sets `has_ended`. Refuses to go past LIMIT_INVENTORY_SIZE. */
MUST_CHECK bool source_read_more(struct source *source, struct error *error);

/* Leaves the whole file in `pending`. */
MUST_CHECK bool source_read_all(struct source *source, size_t limit, struct error *error);

void source_close(struct source *source);
