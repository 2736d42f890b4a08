#include "tests/support/test.h"

#include "tnlist/base/timestamp.h"

START_TEST(reads_rfc_3339_dates_and_unix_seconds)
{
    static const char *const cases[][2] = {
        {"2026-06-01T12:00:00Z", "2026-06-01T12:00:00Z"},
        {"2026-06-01 14:30:00.999+02:30", "2026-06-01T12:00:00Z"},
        {"2026-12-31t23:00:00-01:00", "2027-01-01T00:00:00Z"},
        {"2024-02-29", "2024-02-29T00:00:00Z"},
        {"1000000000", "2001-09-09T01:46:40Z"},
        {"253402300799", "9999-12-31T23:59:59Z"},
    };
    char text[TIMESTAMP_TEXT_SIZE];
    int64_t time;

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_ok(timestamp_parse(cases[i][0], &time, &error));
        assert_text(timestamp_format(time, text), cases[i][1]);
    }
}

START_TEST(refuses_times_that_do_not_exist_or_are_ambiguous)
{
    static const char *const cases[] = {"",
                                        "2026-02-29",
                                        "2026-00-10",
                                        "2026-06-00",
                                        "2026-06-01T12:00:00",
                                        "2026-06-01T24:00:00Z",
                                        "2026-06-01T12:00:00+24:00",
                                        "2026-06-01T12:00:00Zulu",
                                        "01/06/2026",
                                        "-1",
                                        "1780000000000"};
    int64_t time;

    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_fails(timestamp_parse(cases[i], &time, &error), REASON_INPUT_INVALID, "is not a time");
    assert_fails(timestamp_parse("20260601", &time, &error), REASON_INPUT_INVALID, "write 2026-06-01");
}

START_TEST(a_year_has_four_digits)
{
    char text[TIMESTAMP_TEXT_SIZE];
    int64_t time;

    assert_ok(timestamp_parse("0999-06-01", &time, &error));
    assert_text(timestamp_format(time, text), "0999-06-01T00:00:00Z");
    assert_text(timestamp_format(TIMESTAMP_LAST + 1, text), "253402300800");
    assert_fails(timestamp_parse("9999-12-31T23:00:00-02:00", &time, &error), REASON_INPUT_INVALID, "is not a time");
    assert_fails(timestamp_parse("0000-01-01T00:00:00+02:00", &time, &error), REASON_INPUT_INVALID, "is not a time");
}

START_TEST(durations_need_a_unit)
{
    static const char *const refused[] = {"", "30", "d", "0d", "-1d", "1.5h", "1M", "1001y", "99999999999999999999s"};
    static const char *const cases[][2] = {{"90s", "90s"}, {"120m", "2h"}, {"2w", "14d"}, {"365d", "1y"}};
    char text[TIMESTAMP_TEXT_SIZE];
    int64_t seconds;

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_ok(duration_parse(cases[i][0], &seconds, &error));
        assert_text(duration_format(seconds, text), cases[i][1]);
    }
    for (size_t i = 0; i < COUNT_OF(refused); i++)
        assert_fails(duration_parse(refused[i], &seconds, &error), REASON_INPUT_INVALID, "is not a duration");
}

TEST_SUITE("times", reads_rfc_3339_dates_and_unix_seconds, refuses_times_that_do_not_exist_or_are_ambiguous,
           a_year_has_four_digits, durations_need_a_unit)
