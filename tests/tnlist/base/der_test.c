#include "tests/support/test.h"

#include "tnlist/base/der.h"

START_TEST(lengths_take_the_shortest_form)
{
    static const struct {
        size_t size;
        const char *header;
    } cases[] = {{0, "3000"}, {127, "307f"}, {128, "308180"}, {256, "30820100"}, {65536, "3083010000"}};

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer der = {0};
        struct bytes content;
        size_t mark = der_open(&der, DER_SEQUENCE);
        for (size_t j = 0; j < cases[i].size; j++)
            buffer_append_byte(&der, (uint8_t)(j + 1));
        der_close(&der, mark);
        assert_hex(bytes_take(buffer_bytes(&der), der.size - cases[i].size), cases[i].header);
        assert_that(der_unwrap(buffer_bytes(&der), DER_SEQUENCE, &content) && content.size == cases[i].size);
        assert_that(content.size == 0 || content.data[0] == 1);
        buffer_free(&der);
    }
}

START_TEST(refuses_what_only_ber_allows)
{
    static const char *const cases[] = {"04",       "0401",           "0480",
                                        "04810100", "0482000100",     "0481",
                                        "1f0100",   "0484ffffffff00", "0489010000000000000001 00"};
    struct der_element element;

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct bytes input = from_hex(cases[i]);
        assert_that(!der_next(&input, &element));
    }
}

START_TEST(integers_are_minimal_and_not_negative)
{
    static const char *const refused[] = {"0200", "020180", "02020001", "0209010000000000000000"};
    struct buffer der = {0};
    uint64_t value;

    der_write_unsigned(&der, DER_INTEGER, 0);
    der_write_unsigned(&der, DER_INTEGER, 128);
    der_write_unsigned(&der, DER_INTEGER, UINT64_MAX);
    assert_hex(buffer_bytes(&der), "020100 02020080 020900ffffffffffffffff");

    struct bytes input = buffer_bytes(&der);
    assert_that(der_read_unsigned(&input, DER_INTEGER, &value) && value == 0);
    assert_that(der_read_unsigned(&input, DER_INTEGER, &value) && value == 128);
    assert_that(der_read_unsigned(&input, DER_INTEGER, &value) && value == UINT64_MAX);
    for (size_t i = 0; i < COUNT_OF(refused); i++) {
        input = from_hex(refused[i]);
        assert_that(!der_read_unsigned(&input, DER_INTEGER, &value));
    }
    buffer_free(&der);
}

START_TEST(an_oid_has_one_encoding)
{
    static const char *const refused[] = {"0600", "06022b86", "06032b8001", "06028001", "060b2b8280808080808080801a"};
    struct bytes input = from_hex("06082b0601050507011a");
    char oid[OID_TEXT_SIZE];

    assert_that(der_read_oid(&input, oid));
    assert_text(oid, "1.3.6.1.5.5.7.1.26");
    for (size_t i = 0; i < COUNT_OF(refused); i++) {
        input = from_hex(refused[i]);
        assert_text(der_read_oid(&input, oid) ? oid : "refused", "refused");
    }
}

START_TEST(times_have_two_digit_years_from_1950_to_2049)
{
    static const struct {
        int64_t time;
        const char *text;
    } cases[] = {{-631152001, "19491231235959Z"},
                 {-631152000, "500101000000Z"},
                 {2524607999, "491231235959Z"},
                 {2524608000, "20500101000000Z"}};

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer der = {0};
        int64_t time;
        der_write_time(&der, cases[i].time);
        assert_text(buffer_text(&der) + 2, cases[i].text);

        struct bytes input = buffer_bytes(&der);
        assert_that(der_read_time(&input, &time) && time == cases[i].time);
        buffer_free(&der);
    }
}

TEST_SUITE("DER", lengths_take_the_shortest_form, refuses_what_only_ber_allows, integers_are_minimal_and_not_negative,
           an_oid_has_one_encoding, times_have_two_digit_years_from_1950_to_2049)
