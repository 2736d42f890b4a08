#include "tests/support/test.h"
#include "tnlist/base/limits.h"
#include "tnlist/codec.h"
#include "tnlist/stream.h"

static struct tn_list original;
static struct buffer der;
static size_t most_held;

static void make_list(void)
{
    uint64_t seed = 1;
    tn_t next;

    assert_that(tn_parse(bytes_of("12020000000"), &next));
    assert_ok(tn_list_add_spc(&original, bytes_of("123A"), &error));
    for (size_t i = 0; i < 50000; i++) {
        struct tn_range range = {next, next + random_below(&seed, 3)};
        assert_ok(tn_set_add(&original.numbers, range, &error));
        next = range.last + 2;
    }
    assert_ok(tn_list_encode(&original, &der, &error));
}

/* Feeds the bytes in pieces of random sizes; on success the result must be the original. */
static bool stream_in(struct bytes input, uint64_t seed)
{
    struct tn_list list = {0};
    struct tn_stream stream = {.list = &list};
    struct buffer arrived = {0};
    bool ok = true;

    while (ok && input.size > 0) {
        struct bytes piece = bytes_take(input, 1 + random_below(&seed, 16 * KIB));
        input = bytes_skip(input, piece.size);
        buffer_append(&arrived, piece);
        most_held = arrived.size > most_held ? arrived.size : most_held;
        ok = tn_stream_drain(&arrived, &stream, &error);
    }
    ok = ok && tn_stream_finish(&stream, buffer_bytes(&arrived), &error);
    assert_that(!ok || tn_list_equal(&list, &original));
    buffer_free(&arrived);
    tn_list_free(&list);
    return ok;
}

START_TEST(any_pieces_give_the_same_list_without_holding_it)
{
    make_list();
    for (uint64_t seed = 1; seed <= 5; seed++)
        assert_ok(stream_in(buffer_bytes(&der), seed));
    assert_that(most_held < der.size / 3);
}
END_TEST

START_TEST(damage_is_found_wherever_it_is)
{
    make_list();
    assert_fails(stream_in(bytes_take(buffer_bytes(&der), der.size - 15), 1), REASON_INPUT_INVALID, "not one whole");
    der.data[5] = 0xa7;
    assert_fails(stream_in(buffer_bytes(&der), 1), REASON_INPUT_INVALID, "entry 1 of");
    der.data[5] = 0xa0;
    buffer_append(&der, from_hex("a2 03 16 01 31"));
    assert_fails(stream_in(buffer_bytes(&der), 1), REASON_INPUT_INVALID, "not one whole");
    der.data[0] = '<';
    assert_fails(stream_in(buffer_bytes(&der), 1), REASON_INPUT_INVALID, "not one whole");
}
END_TEST

TEST_SUITE("streamed TN lists", any_pieces_give_the_same_list_without_holding_it, damage_is_found_wherever_it_is)
