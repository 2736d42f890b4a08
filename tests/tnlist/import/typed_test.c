#include "tests/support/test.h"

#include "tnlist/import/typed.h"

/* The range, or else the message. */
static const char *read_in(const char *country_code, const char *text)
{
    static char out[TN_RANGE_TEXT_SIZE];
    struct number_reader reader = {0};
    struct tn_range range;

    assert_ok(country_code == NULL || dialling_choose(country_code, NULL, &reader.dialling, &error));
    if (tn_read_range(&reader, bytes_of(text), &range, &error))
        return tn_range_format(range, out);
    assert_that(error.reason == REASON_INPUT_INVALID);
    return error.message;
}

START_TEST(punctuation_and_quoting_change_nothing)
{
    static const char *const cases[] = {"+12025550100",
                                        "tel:+1-202-555-0100",
                                        "<TEL:+1.202.555.0100>",
                                        " +1 (202) 555-0100 ",
                                        "(+1) 202 555 0100",
                                        "1\u2011202\u2013555\u22120100",
                                        "\u200e+1\u00a0202\u202f555\u200b0100\ufeff",
                                        "1202\u00ad5550100",
                                        "＋１（２０２）５５５－０１００",
                                        "١٢٠٢٥٥٥٠١٠٠",
                                        "'12025550100",
                                        "=\"12025550100\"",
                                        "“12025550100”",
                                        "12025550100.0",
                                        "12025550100,00",
                                        "12,025,550,100",
                                        "12.025.550.100,00",
                                        "12'025'550'100",
                                        "1.2025550100E+10"};

    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_text(read_in(NULL, cases[i]), "12025550100");
}

START_TEST(reads_ranges_blocks_and_service_codes)
{
    static const char *const cases[][2] = {
        {"+1 202 555 0100 .. +1 202 555 0149", "12025550100..12025550149"},
        {"1202555XXXX", "12025550000..12025559999"},
        {"1-202-555-01xx", "12025550100..12025550199"},
        {"1202555XXXX..1202557XXXX", "12025550000..12025579999"},
        {"0123", "0123"},
        {"+1 [202] 555-0100", "12025550100"},
        {"030/1234567", "0301234567"},
        {"*67#", "*67#"},
        {"+44 (0)20 7946 0000", "442079460000"},
        {"01.05.60.00.00", "0105600000"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_text(read_in(NULL, cases[i][0]), cases[i][1]);
}

START_TEST(never_guesses)
{
    static const char *const cases[][2] = {
        {"1.20256E+10", "scientific notation"},
        {"1,20256e+10", "scientific notation"},
        {"1E+10", "scientific notation"},
        {"1202555O100", "a letter"},
        {"1-800-FLOWERS", "a letter"},
        {"12025550100x12", "a letter"},
        {"1202X550100", "a letter"},
        {"12025550100-12025550199", "hyphen never makes a range"},
        {"12025550100-99", "hyphen never makes a range"},
        {"202-555-0100\u20130199", "hyphen never makes a range"},
        {"5550100-5550199", "hyphen never makes a range"},
        {"12025550100 50", "goes on after a whole number"},
        {"1 202 555 0100 12", "goes on after a whole number"},
        {"12025550100.5", "goes on after a whole number"},
        {"-856", "a mark"},
        {"12025550100-", "a mark"},
        {"1+2025550100", "a mark"},
        {"12025550100/01", "a mark"},
        {"120255501[0-9]", "a mark"},
        {"202555[12]000", "a mark"},
        {"01/2024", "a mark"},
        {"2024-10-10", "like a date"},
        {"1.2.2024", "like a date"},
        {"1234567890123456", "more than 15 digits"},
        {"1202555****", "write a block as"},
        {"#12025550100", "write a block as"},
        {"########", "not a telephone"},
        {"XXXX", "not a telephone"},
        {"", "not a telephone"},
        {"+0123", "no country code"},
        {"12025550199..12025550100", "runs backwards"},
        {"12025550100..99", "different lengths"},
        {"12025550100..", "lacks its last"},
        {"*1..*2", "only a single number"},
        {"1..2..3", "a mark"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_contains(read_in(NULL, cases[i][0]), cases[i][1]);
}

START_TEST(a_country_code_replaces_the_trunk_prefix)
{
    static const char *const cases[][3] = {
        {"1", "(202) 555-0100", "12025550100"},
        {"1", "12025550100", "12025550100"},
        {"1", "011 44 20 7946 0000", "442079460000"},
        {"1", "202555XXXX", "12025550000..12025559999"},
        {"+33", "01 05 60 00 00", "33105600000"},
        {"33", "105600000", "33105600000"},
        {"33", "331056000", "33331056000"},
        {"33", "33105600000", "33105600000"},
        {"33", "3010", "3010"},
        {"33", "0044 20 7946 0000", "442079460000"},
        {"33", "+12025550100", "12025550100"},
        {"39", "06 1234 5678", "390612345678"},
        {"7", "8 495 123 45 67", "74951234567"},
        {"7", "812 123 45 67", "78121234567"},
        {"49", "493012345678", "493012345678"},
        {"49", "015123456789", "4915123456789"},
        {"49", "3012345678", "493012345678"},
        {"86", "13812345678", "8613812345678"},
        {"262", "262123456", "262262123456"},
        {"375", "8 029 123 45 67", "375291234567"},
        {"36", "06 1 234 5678", "3612345678"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_text(read_in(cases[i][0], cases[i][1]), cases[i][2]);
    assert_contains(read_in("1", "555-0100"), "not a whole national number");
    assert_contains(read_in("1", "1202555010"), "not a whole national number");
    assert_contains(read_in("1", "442079460000"), "not a whole national number");
    assert_contains(read_in("49", "4921123456"), "may or may not begin with the country code");
    assert_contains(read_in("49", "12025550100"), "may be national, or begin with the country code 1;");
    assert_contains(read_in("39", "33105600000"), "may be national, or begin with the country code 33;");
    assert_fails(dialling_choose("FR", NULL, &(struct dialling){0}, &error), REASON_USAGE, "dialling code");
}

TEST_SUITE("typed numbers", punctuation_and_quoting_change_nothing, reads_ranges_blocks_and_service_codes,
           never_guesses, a_country_code_replaces_the_trunk_prefix)
