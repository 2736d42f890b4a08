#include "policy/enforce.h"
#include "tests/support/quoted_json.h"
#include "tests/support/test.h"

#define FIGURE_2                                                                                                       \
    "3040 a00e 300c 160a 636f6e666964656e6365 a120 301e 301c 160a 636f6e666964656e6365 300e 0c04 68696768 "            \
    "0c06 6d656469756d a20c 300a 1608 7072696f72697479"

static struct constraints constraints;
static struct strings warnings;

static void permit(const char *claim, const char *value)
{
    assert_ok(constraints_permit(&constraints, claim, double_quoted(value), &error));
}

static bool enforce(const char *claims)
{
    return constraints_enforce(&constraints, json_of(claims), &warnings, &error);
}

static void build_figure_2(void)
{
    assert_ok(constraints_include(&constraints, "confidence", &error));
    permit("confidence", "high");
    permit("confidence", "medium");
    permit("confidence", "high");
    assert_ok(constraints_exclude(&constraints, "priority", &error));
}

START_TEST(rfc_9118_figure_2_is_written_and_read)
{
    struct buffer der = {0};
    struct constraints read = {0};

    build_figure_2();
    constraints_encode(&constraints, &der);
    assert_that(constraints.enhanced && bytes_equal(buffer_bytes(&der), from_hex(FIGURE_2)));
    assert_ok(constraints_decode(from_hex(FIGURE_2), true, &read, &error));
    assert_that(constraints_equivalent(&read, &constraints));
    permit("confidence", "low");
    assert_that(!constraints_equivalent(&read, &constraints) && !constraints_equivalent(&constraints, &read));
    constraints_free(&read);
    buffer_free(&der);
}
END_TEST

START_TEST(malformed_constraints_are_refused)
{
    static const char *const cases[][2] = {
        {"3000", "empty"},
        {"3004 a002 3000", "empty"},
        {"3007 a005 3003 0c0161", "not an IA5String"},
        {"3007 a005 3003 1601e9", "not an IA5String"},
        {"3005 a003 160161", "not a SEQUENCE"},
        {"3007 a005 3003 160161 00", "not a SEQUENCE"},
        {"300b a109 3007 3005 160161 3000", "empty"},
        {"300e a10c 300a 3008 160161 3003 0c0100", "NUL"},
        {"300e a10c 300a 3008 160161 3003 0c01ff", "not a UTF8String"},
        {"300e a005 3003 160161 a005 3003 160162", "out of order"},
        {FIGURE_2, "not of this extension"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_fails(constraints_decode(from_hex(cases[i][0]), false, &constraints, &error), REASON_INPUT_INVALID,
                     cases[i][1]);
        constraints_free(&constraints);
    }
}
END_TEST

START_TEST(claims_are_required_limited_and_excluded)
{
    build_figure_2();
    assert_ok(enforce("{'confidence':'medium','other':1}"));
    assert_fails(enforce("{}"), REASON_CONSTRAINT_VIOLATED, "requires the claim \"confidence\"");
    assert_fails(enforce("{'confidence':'low'}"), REASON_CONSTRAINT_VIOLATED, "is \"low\"");
    assert_fails(enforce("{'confidence':'high','priority':null}"), REASON_CONSTRAINT_VIOLATED,
                 "excludes the claim \"priority\"");
}
END_TEST

START_TEST(a_string_must_match_byte_for_byte_and_may_be_absent)
{
    static const char *const others[] = {"{'crn':'caf\\u00c9'}",   "{'crn':'cafe\\u0301'}",
                                         "{'crn':'caf\\u00e9 '}",  "{'crn':'caf\\u00e9\\u0000x'}",
                                         "{'crn':['caf\\u00e9']}", "{'crn':null}"};

    permit("crn", "caf\xc3\xa9");
    assert_ok(enforce("{}"));
    assert_ok(enforce("{'crn':'caf\\u00e9'}"));
    for (size_t i = 0; i < COUNT_OF(others); i++)
        assert_fails(enforce(others[i]), REASON_CONSTRAINT_VIOLATED, "permits only");
}
END_TEST

START_TEST(any_other_claim_is_compared_by_structure)
{
    permit("rcd", "not JSON");
    permit("rcd", "{ 'nam': 'A', 'jcd': [1, 2] }");
    assert_ok(enforce("{'rcd':{'jcd':[1,2],'nam':'\\u0041'}}"));
    assert_fails(enforce("{'rcd':{'jcd':[2,1],'nam':'A'}}"), REASON_CONSTRAINT_VIOLATED, "\"rcd\"");
    assert_fails(enforce("{'rcd':{'jcd':[1,2],'nam':'A','apn':null}}"), REASON_CONSTRAINT_VIOLATED, "\"rcd\"");
    assert_fails(enforce("{'rcd':{'nam':'A'}}"), REASON_CONSTRAINT_VIOLATED, "\"rcd\"");
    assert_fails(enforce("{'rcd':null}"), REASON_CONSTRAINT_VIOLATED, "\"rcd\"");
}
END_TEST

START_TEST(a_claim_with_two_lists_must_be_in_both)
{
    assert_ok(constraints_decode(from_hex("301b a119 3017 300b 160161 3006 0c0178 0c0179 3008 160161 3003 0c0179"),
                                 false, &constraints, &error));
    assert_ok(enforce("{'a':'y'}"));
    assert_fails(enforce("{'a':'x'}"), REASON_CONSTRAINT_VIOLATED, "permits only y");
}
END_TEST

START_TEST(a_second_list_counts_in_a_comparison)
{
    struct constraints looser = {0};
    struct constraints disjoint = {0};

    assert_ok(constraints_decode(from_hex("301b a119 3017 300b 160161 3006 0c0178 0c0179 3008 160161 3003 0c0179"),
                                 false, &constraints, &error));
    assert_ok(constraints_permit(&looser, "a", "y", &error) && constraints_permit(&looser, "a", "x", &error));
    assert_that(!constraints_equivalent(&constraints, &looser));
    assert_ok(constraints_decode(from_hex("3018 a116 3014 3008 160161 3003 0c0178 3008 160161 3003 0c0179"), false,
                                 &disjoint, &error));
    assert_that(constraints_equivalent(&disjoint, &disjoint));
    constraints_free(&looser);
    constraints_free(&disjoint);
}
END_TEST

START_TEST(excluding_a_baseline_claim_voids_everything)
{
    build_figure_2();
    assert_ok(constraints_exclude(&constraints, "orig", &error));
    assert_ok(enforce("{'orig':{},'priority':1}"));
    assert_that(warnings.count == 1 && constraints_in_force(&constraints, "confidence") == NULL);
    assert_contains(warnings.items[0], "RFC 9118 section 3");
}
END_TEST

TEST_SUITE("claim constraints", rfc_9118_figure_2_is_written_and_read, malformed_constraints_are_refused,
           claims_are_required_limited_and_excluded, a_string_must_match_byte_for_byte_and_may_be_absent,
           any_other_claim_is_compared_by_structure, a_claim_with_two_lists_must_be_in_both,
           a_second_list_counts_in_a_comparison, excluding_a_baseline_claim_voids_everything)
