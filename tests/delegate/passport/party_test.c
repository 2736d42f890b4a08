#include "delegate/passport/party.h"

#include <stdlib.h>

#include "tests/support/test.h"

static void assert_canonical(const char *text, const struct dialling *dialling, const char *expected)
{
    char *party = NULL;
    char *again = NULL;

    assert_ok(party_from_text(bytes_of(text), dialling, &party, &error));
    assert_text(party, expected);
    assert_ok(party_from_text(bytes_of(party), NULL, &again, &error));
    assert_text(again, expected);
    free(again);
    free(party);
}

START_TEST(a_number_keeps_only_its_digits)
{
    static const char *const spellings[] = {
        " +1 (202) 555-0100 ",
        "(+1) 202.555.0100",
        "+1\u00a0202\u2013555\u20110100",
        "TEL:+1-202-555-0100;ext=22",
        "tel:555-0100;phone-context=+1-202",
        "sip:+12025550100;npdi;rn=+13125550000@example.com:5060;user=phone",
        "sips:12025550100:secret@[2001:db8::1]:5061?subject=x",
        "sip:%2b1202555010%30@example.com",
    };

    for (size_t i = 0; i < COUNT_OF(spellings); i++)
        assert_canonical(spellings[i], NULL, "12025550100");
    assert_canonical("sip:*67%23@example.com;USER=Phone", NULL, "*67#");
    assert_canonical("tel:911;phone-context=+1", NULL, "911");
}
END_TEST

START_TEST(a_uri_is_reduced_to_user_and_host)
{
    assert_canonical("SIP:Alice:secret@Example.COM:5060;transport=tls?x=y", NULL, "sip:alice@example.com");
    assert_canonical("sips:%41l%69ce%40x@example.com", NULL, "sips:alice%40x@example.com");
    assert_canonical("sip:[2001:DB8::1]:5060", NULL, "sip:[2001:db8::1]");
    assert_canonical("sip:1001@example.com", NULL, "sip:1001@example.com");
    assert_canonical("sip:anonymous@example.com;user=phone", NULL, "sip:anonymous@example.com");
    assert_canonical("sip:+12025550100%0099@example.com", NULL, "sip:+12025550100%0099@example.com");
    assert_canonical("URN:service:sos", NULL, "urn:service:sos");
}
END_TEST

START_TEST(a_country_code_completes_only_national_numbers)
{
    struct dialling france;

    assert_ok(dialling_choose("33", NULL, &france, &error));
    assert_canonical("sip:0639981234@example.com", &france, "33639981234");
    assert_canonical("06 39 98 12 34", &france, "33639981234");
    assert_canonical("tel:0012025550100", &france, "12025550100");
    assert_canonical("tel:+639981234", &france, "639981234");
    assert_canonical("112", &france, "112");
    assert_canonical("*31#06399", &france, "*31#06399");
}
END_TEST

START_TEST(anything_else_is_refused)
{
    static const char *const texts[] = {"",     "+",      "alice",     "1+2",       "555 x12",
                                        "sip:", "sip:a@", "sip:a@b@c", "sip:a b@c", "1:2"};
    char *party = NULL;

    for (size_t i = 0; i < COUNT_OF(texts); i++)
        assert_fails(party_from_text(bytes_of(texts[i]), NULL, &party, &error), REASON_INPUT_INVALID, "is not a");
    assert_that(party == NULL);
}
END_TEST

START_TEST(a_short_number_matches_a_user_part_but_not_the_other_way)
{
    assert_that(party_matches("911", "sip:911@example.com"));
    assert_that(!party_matches("sip:911@example.com", "911"));
    assert_that(!party_matches("911", "sip:911"));
    assert_that(!party_matches("sip:911@example.com", "sip:911@example.net"));
}
END_TEST

TEST_SUITE("party", a_number_keeps_only_its_digits, a_uri_is_reduced_to_user_and_host,
           a_country_code_completes_only_national_numbers, anything_else_is_refused,
           a_short_number_matches_a_user_part_but_not_the_other_way)
