#include "policy/x509/name.h"

#include "policy/x509/oid.h"
#include "tests/support/test.h"

static bool read_hex(const char *hex, struct name *name)
{
    struct bytes der = from_hex(hex);

    return name_read(&der, name, &error);
}

static bool match(const char *left_hex, const char *right_hex)
{
    struct name left;
    struct name right;

    assert_ok(read_hex(left_hex, &left) && read_hex(right_hex, &right));
    return name_equal(&left, &right);
}

#define CN_A_B "300e 310c 300a 0603550403 0c03 612062"
#define CN_A "3008 0603550403 0c0161"
#define O_B "3008 060355040a 0c0162"

START_TEST(names_match_whatever_their_string_type_case_and_spacing)
{
    assert_that(match(CN_A_B, "3011 310f 300d 0603550403 1306 204120204220"));
    assert_that(match(CN_A_B, "3011 310f 300d 0603550403 1e06 006100200042"));
    assert_that(match("300c 310a 3008 0603550403 1401 c9", "300e 310c 300a 0603550403 0c03 65cc81"));
    assert_that(match("3016 3114" CN_A O_B, "3016 3114" O_B CN_A));
}
END_TEST

START_TEST(names_differ_by_type_order_and_grouping)
{
    assert_that(!match(CN_A_B, "300d 310b 3009 0603550403 0c02 6162"));
    assert_that(!match(CN_A_B, "300e 310c 300a 060355040a 0c03 612062"));
    assert_that(!match("3018 310a" CN_A "310a" O_B, "3018 310a" O_B "310a" CN_A));
    assert_that(!match("3018 310a" CN_A "310a" O_B, "3016 3114" CN_A O_B));
    assert_that(!match("300c 310a" CN_A, "300e 310c 300a 0603550403 0c03 610062"));
}
END_TEST

START_TEST(a_malformed_name_is_refused)
{
    static const char *const cases[] = {"3002 3100", "300a" CN_A, "3009 3107 3005 0603550403", "3100"};
    struct name name;

    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_fails(read_hex(cases[i], &name), REASON_INPUT_INVALID, "malformed");
}
END_TEST

START_TEST(a_typed_name_is_written_and_shown_again)
{
    struct buffer der = {0};
    struct buffer text = {0};
    struct name name;
    char brief[NAME_TEXT_SIZE];

    assert_ok(name_from_text("c=US,  O = Bank\\, Inc., CN=Calls", &der, &error));
    assert_ok(name_read(&(struct bytes){der.data, der.size}, &name, &error));
    name_format(&name, &text);
    assert_text(buffer_text(&text), "C=US, O=Bank, Inc., CN=Calls");
    assert_text(name_brief(&name, brief), "Calls");
    assert_that(name_attribute(&name, OID_COUNTRY, NULL) == 1 && name_attribute(&name, OID_STATE, NULL) == 0);
    assert_fails(name_from_text("O=Bank, Inc.", &der, &error), REASON_INPUT_INVALID, "\" Inc.\" is not part of a name");
    buffer_free(&text);
    buffer_free(&der);
}
END_TEST

TEST_SUITE("names", names_match_whatever_their_string_type_case_and_spacing, names_differ_by_type_order_and_grouping,
           a_malformed_name_is_refused, a_typed_name_is_written_and_shown_again)
