/* Decoding a TN list as it arrives, so that its DER is never in memory beside the numbers. */
#pragma once

#include "tnlist/list.h"

/* Start from {.list = an empty list}, which the caller frees even on failure. */
struct tn_stream {
    struct tn_list *list;
    bool has_begun;
    size_t remaining; /* of the SEQUENCE's content */
    size_t position;
};

/* Takes the whole entries off the front of what has arrived. `stream` is a struct tn_stream. */
MUST_CHECK bool tn_stream_drain(struct buffer *arrived, void *stream, struct error *error);

/* Decodes the last bytes, which may be all of them, and normalizes the list. */
MUST_CHECK bool tn_stream_finish(struct tn_stream *stream, struct bytes rest, struct error *error);
