#include "tnlist/stream.h"

#include <string.h>

#include "tnlist/base/der.h"
#include "tnlist/base/limits.h"
#include "tnlist/codec.h"

#define BATCH_SIZE (256 * KIB)

enum {
    LONG_LENGTH = 0x80,
};

static bool fail_frame(struct error *error)
{
    return fail(error, REASON_INPUT_INVALID, "the TN list is not one whole DER SEQUENCE (RFC 8226 section 9)");
}

/* der_next wants the whole content. A list of at least one batch has a length of three or four bytes. */
static bool begin(struct tn_stream *stream, struct bytes *input, struct error *error)
{
    size_t length_size = input->data[1] ^ LONG_LENGTH;

    if (input->data[0] != DER_SEQUENCE || length_size < 3 || length_size > 4 || input->data[2] == 0)
        return fail_frame(error);
    for (size_t i = 0; i < length_size; i++)
        stream->remaining = stream->remaining << 8 | input->data[2 + i];
    *input = bytes_skip(*input, 2 + length_size);
    stream->has_begun = true;
    return true;
}

/* While more may come, it stops before an entry that is not whole. */
static bool read_entries(struct tn_stream *stream, struct bytes *input, bool is_last, struct error *error)
{
    struct tn_reader reader = {*input, stream->position};
    struct der_element element;
    struct tn_entry entry;
    bool ok = input->size <= stream->remaining || fail_frame(error);

    for (struct bytes ahead = *input; ok && reader.rest.size > 0 && (is_last || der_next(&ahead, &element));)
        ok = tn_reader_next(&reader, &entry, error) &&
             (entry.kind == TN_ENTRY_SPC ? strings_add(&stream->list->spcs, entry.spc, error)
                                         : tn_set_add(&stream->list->numbers, entry.range, error));
    stream->remaining -= input->size - reader.rest.size;
    stream->position = reader.position;
    *input = reader.rest;
    return ok;
}

bool tn_stream_drain(struct buffer *arrived, void *stream, struct error *error)
{
    struct tn_stream *state = stream;
    struct bytes rest = buffer_bytes(arrived);

    if (rest.size < BATCH_SIZE)
        return true;
    if ((!state->has_begun && !begin(state, &rest, error)) || !read_entries(state, &rest, false, error))
        return false;
    if (rest.size < arrived->size) {
        memmove(arrived->data, rest.data, rest.size);
        buffer_truncate(arrived, rest.size);
    }
    return true;
}

bool tn_stream_finish(struct tn_stream *stream, struct bytes rest, struct error *error)
{
    if (!stream->has_begun)
        return tn_list_decode(rest, stream->list, error);
    if (rest.size != stream->remaining)
        return fail_frame(error);

    bool ok = read_entries(stream, &rest, true, error);
    tn_list_normalize(stream->list);
    return ok;
}
