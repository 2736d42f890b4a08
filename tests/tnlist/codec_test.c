#include "tests/support/test.h"

#include <string.h>

#include "tnlist/codec.h"

static struct tn_range range_of(const char *first, const char *last)
{
    struct tn_range range;

    assert_that(tn_parse(bytes_of(first), &range.first) && tn_parse(bytes_of(last), &range.last));
    return range;
}

static void expect_encoding(struct tn_list *list, const char *hex)
{
    struct buffer der = {0};
    struct tn_list decoded = {0};

    tn_list_normalize(list);
    assert_ok(tn_list_encode(list, &der, &error));
    assert_hex(buffer_bytes(&der), hex);
    assert_ok(tn_list_decode(from_hex(hex), &decoded, &error));
    assert_that(tn_list_equal(list, &decoded));
    tn_list_free(&decoded);
    tn_list_free(list);
    buffer_free(&der);
}

START_TEST(reproduces_the_code_of_rfc_9118)
{
    struct tn_list list = {0};

    assert_ok(tn_list_add_spc(&list, bytes_of("1234"), &error));
    expect_encoding(&list, "3008a006160431323334");
}

START_TEST(writes_a_range_and_a_number_with_explicit_tags)
{
    struct tn_list list = {0};

    assert_ok(tn_set_add(&list.numbers, range_of("12125551824", "12125551824"), &error));
    assert_ok(tn_set_add(&list.numbers, range_of("12125551500", "12125551599"), &error));
    expect_encoding(&list, "3023 a1123010160b3132313235353531353030020164 a20d160b3132313235353531383234");
}

START_TEST(keeps_the_all_nines_number_out_of_ranges)
{
    struct tn_list list = {0};

    assert_ok(tn_set_add(&list.numbers, range_of("90", "99"), &error));
    assert_that(tn_list_entry_count(&list) == 2);
    expect_encoding(&list, "3011 a109300716023930020109 a20416023939");
    assert_ok(tn_set_add(&list.numbers, range_of("98", "99"), &error));
    expect_encoding(&list, "300c a20416023938 a20416023939");
}

START_TEST(reads_a_range_to_all_nines_and_skips_later_fields)
{
    struct tn_list list = {0};

    assert_ok(tn_list_decode(from_hex("300d a10b3009 16023930 02010a 0500"), &list, &error));
    assert_that(tn_set_size(&list.numbers) == 10 && tn_set_contains(&list.numbers, range_of("99", "99").first));
    tn_list_free(&list);
}

START_TEST(refuses_malformed_lists)
{
    static const char *const cases[][2] = {
        {"3000", "has no entry"},
        {"3005 a203160131 00", "not one whole DER"},
        {"3006 a203160131", "not one whole DER"},
        {"308105 a203160131", "not one whole DER"},
        {"3080 a203160131 0000", "not one whole DER"},
        {"3105 a203160131", "not one whole DER"},
        {"3003 820131", "its tag is 0x82"},
        {"3005 a303160131", "its tag is 0xa3"},
        {"3005 a204160131", "its length is wrong"},
        {"3005 a2030c0131", "not an IA5String"},
        {"3004 a2021600", "is not 1 to 15"},
        {"3006 a20416022b31", "\"+1\" is not 1 to 15"},
        {"3014 a2121610 31313131313131313131313131313131", "is not 1 to 15"},
        {"3007 a2051601310500", "bytes follow"},
        {"3004 a0021600", "empty or not ASCII"},
        {"3005 a003160180", "empty or not ASCII"},
        {"3006 a00416023100", "empty or not ASCII"},
        {"300b a1093007 16023130 020101", "count of 2 or more"},
        {"300b a1093007 16023130 0201ff", "count of 2 or more"},
        {"300c a10a3008 16023130 02020005", "count of 2 or more"},
        {"3008 a1063004 16023130", "count of 2 or more"},
        {"300b a1093007 16023930 02010b", "would grow by a digit"},
        {"3013 a111300f 16023930 020900ffffffffffffffff", "would grow by a digit"},
        {"300b a1093007 16022a31 020102", "has # or *"},
        {"300c a10a3008 16023130 020102 05", "bytes that are not DER"},
        {"300a a203160131 a203160141", "entry 2 of"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct tn_list list = {0};
        assert_fails(tn_list_decode(from_hex(cases[i][0]), &list, &error), REASON_INPUT_INVALID, cases[i][1]);
        tn_list_free(&list);
    }
    assert_fails(tn_list_encode(&(struct tn_list){0}, &(struct buffer){0}, &error), REASON_INPUT_INVALID, "at least");
}

/* Of every length, and often at its ends, where ranges touch or have to split. */
static void add_random_entry(uint64_t *seed, struct tn_list *list)
{
    const char *alphabet = (const char *const[]){"0123456789", "09", "9999998", "01*#"}[random_below(seed, 4)];
    uint8_t text[TN_MAX_LENGTH];
    struct bytes word = {text, 1 + random_below(seed, TN_MAX_LENGTH)};
    struct tn_range range;

    for (size_t i = 0; i < word.size; i++)
        text[i] = (uint8_t)alphabet[random_below(seed, strlen(alphabet))];
    if (random_below(seed, 10) == 0)
        assert_ok(tn_list_add_spc(list, word, &error));
    assert_that(tn_parse(word, &range.first));
    range.last = range.first;
    if (tn_is_decimal(range.first)) {
        range.last += random_below(seed, UINT64_C(1) << random_below(seed, 40));
        if (range.last > tn_last_of_length(range.first))
            range.last = tn_last_of_length(range.first);
    }
    assert_ok(tn_set_add(&list->numbers, range, &error));
}

static void encode_random_list(uint64_t seed, struct tn_list *list, struct buffer *der)
{
    for (uint64_t left = 1 + random_below(&seed, 120); left > 0; left--)
        add_random_entry(&seed, list);
    tn_list_normalize(list);
    assert_ok(tn_list_encode(list, der, &error));
}

static size_t count_strict_entries(struct bytes der)
{
    struct tn_reader reader;
    struct tn_entry entry;

    assert_ok(tn_reader_open(&reader, der, &error));
    while (reader.rest.size > 0) {
        assert_ok(tn_reader_next(&reader, &entry, &error));
        assert_that(entry.kind != TN_ENTRY_RANGE || entry.range.last < tn_last_of_length(entry.range.first));
    }
    return reader.position;
}

START_TEST(any_list_survives_the_round_trip)
{
    for (uint64_t seed = 0; seed < 1000; seed++) {
        struct tn_list list = {0};
        struct tn_list decoded = {0};
        struct buffer der = {0};

        encode_random_list(seed, &list, &der);
        assert_that(count_strict_entries(buffer_bytes(&der)) == tn_list_entry_count(&list));
        assert_ok(tn_list_decode(buffer_bytes(&der), &decoded, &error));
        assert_that(tn_list_equal(&list, &decoded));
        tn_list_free(&decoded);
        tn_list_free(&list);
        buffer_free(&der);
    }
}

START_TEST(a_cut_list_is_refused_and_a_damaged_one_never_passes_for_the_original)
{
    struct tn_list list = {0};
    struct buffer der = {0};

    assert_ok(tn_list_add_spc(&list, bytes_of("123A"), &error));
    assert_ok(tn_set_add(&list.numbers, range_of("12025550100", "12025550399"), &error));
    assert_ok(tn_set_add(&list.numbers, range_of("*67", "*67"), &error));
    assert_ok(tn_list_encode(&list, &der, &error));
    for (size_t bit = 0; bit < 8 * der.size; bit++) {
        struct tn_list decoded = {0};
        assert_fails(tn_list_decode(bytes_take(buffer_bytes(&der), bit / 8), &decoded, &error), REASON_INPUT_INVALID,
                     "not one whole DER");
        der.data[bit / 8] ^= (uint8_t)(1 << bit % 8);
        assert_that(!tn_list_decode(buffer_bytes(&der), &decoded, &error) || !tn_list_equal(&list, &decoded));
        der.data[bit / 8] ^= (uint8_t)(1 << bit % 8);
        tn_list_free(&decoded);
    }
    tn_list_free(&list);
    buffer_free(&der);
}

TEST_SUITE("TN list DER", reproduces_the_code_of_rfc_9118, writes_a_range_and_a_number_with_explicit_tags,
           keeps_the_all_nines_number_out_of_ranges, reads_a_range_to_all_nines_and_skips_later_fields,
           refuses_malformed_lists, any_list_survives_the_round_trip,
           a_cut_list_is_refused_and_a_damaged_one_never_passes_for_the_original)
