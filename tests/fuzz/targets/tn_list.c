/* TN lists: a round trip keeps the list, a stream gives what the whole gives, and the algebra agrees with itself. */
#include "policy/encompass.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/objects.h"
#include "tests/fuzz/targets.h"
#include "tnlist/base/der.h"
#include "tnlist/base/limits.h"
#include "tnlist/codec.h"
#include "tnlist/stream.h"

/* Past the size from which a stream is decoded as it arrives. */
#define STREAMED_SIZE (300 * KIB)

/* A range that ends in all nines is written as two entries (RFC 8226 section 9), which can happen once for each length.
 */
#define MOST_GROWTH (15 * (15 + 4) + 4)

static void require_round_trip(const struct tn_list *list, size_t size_read)
{
    struct buffer der = {0};
    struct tn_list again = {0};

    require(tn_list_encode(list, &der, &error) && tn_list_decode(buffer_bytes(&der), &again, &error));
    require(tn_list_equal(list, &again) && der.size <= size_read + MOST_GROWTH);
    tn_list_describe(list, &der);
    tn_list_free(&again);
    buffer_free(&der);
}

static void require_algebra(const struct tn_list *left, const struct tn_list *right)
{
    struct tn_list both = {0};
    struct tn_list only = {0};
    struct tn_list rejoined = {0};

    require(tn_list_combine(left, TN_INTERSECTION, right, &both, &error));
    require(tn_list_combine(left, TN_DIFFERENCE, right, &only, &error));
    require(tn_list_combine(&both, TN_UNION, &only, &rejoined, &error));
    require(tn_list_equal(&rejoined, left) && tn_set_within(&both.numbers, &right->numbers));
    require(tn_set_size(&both.numbers) + tn_set_size(&only.numbers) == tn_set_size(&left->numbers));
    require(accepted(encompass_check(left, right, "the other", NULL, &error)) == tn_list_is_empty(&only));
    tn_list_free(&both);
    tn_list_free(&only);
    tn_list_free(&rejoined);
}

static void require_streamed_equals_whole(struct bytes der, size_t piece_size)
{
    struct tn_list whole = {0};
    struct tn_list streamed = {0};
    struct tn_stream stream = {.list = &streamed};
    struct buffer arrived = {0};
    bool ok = true;

    for (struct bytes rest = der; ok && rest.size > 0; rest = bytes_skip(rest, piece_size)) {
        buffer_append(&arrived, bytes_take(rest, piece_size));
        ok = tn_stream_drain(&arrived, &stream, &error);
    }
    ok = accepted(ok && tn_stream_finish(&stream, buffer_bytes(&arrived), &error));
    require(ok == accepted(tn_list_decode(der, &whole, &error)));
    require(!ok || tn_list_equal(&whole, &streamed));
    tn_list_free(&whole);
    tn_list_free(&streamed);
    buffer_free(&arrived);
}

/* Entries, sound or not, are repeated until they make a long list. That is slow, so only a few inputs get it. */
static void stream_repeated(struct bytes der)
{
    struct buffer repeated = {0};
    struct bytes entries;

    if (der.size % 64 != 0 || !der_unwrap(der, DER_SEQUENCE, &entries) || entries.size == 0)
        return;

    size_t mark = der_open(&repeated, DER_SEQUENCE);
    while (repeated.size < STREAMED_SIZE)
        buffer_append(&repeated, entries);
    der_close(&repeated, mark);
    require_streamed_equals_whole(buffer_bytes(&repeated), 16 * KIB + entries.data[entries.size - 1]);
    buffer_free(&repeated);
}

/* One list, or two as parts. */
bool fuzz_tn_list(struct bytes input)
{
    struct bytes der = exact_copy(take_part(&input));
    struct tn_list list = {0};
    struct tn_list other = {0};
    bool ok = accepted(tn_list_decode(der, &list, &error));

    if (ok)
        require_round_trip(&list, der.size);
    if (ok && accepted(tn_list_decode(input, &other, &error)))
        require_algebra(&list, &other);
    require_streamed_equals_whole(der, 7);
    stream_repeated(der);
    lint_content(der);
    inspect_content(der);
    tn_list_free(&list);
    tn_list_free(&other);
    exact_free(der);
    return ok;
}
