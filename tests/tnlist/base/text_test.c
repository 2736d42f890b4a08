#include "tests/support/test.h"

#include "tnlist/base/suggest.h"
#include "tnlist/base/text.h"

START_TEST(a_message_cannot_act_on_a_terminal)
{
    const char reversal[] = {'\xe2', '\x80', '\xae', '\0'};

    error_set(&error, REASON_USAGE, "é \x1b[2J\n%s\xff", reversal);
    error_wrap(&error, REASON_NONE, "file");
    assert_text(error.message, "file: é \\x1b[2J\\x0a\\u202e\\xff");
    assert_that(error.reason == REASON_USAGE);
}

START_TEST(an_excerpt_ends_between_characters)
{
    char out[9];

    assert_text(text_excerpt(bytes_of("ééééé"), out, sizeof out), "éé...");
}

START_TEST(a_lack_of_memory_sticks)
{
    struct buffer buffer = {0};

    assert_that(buffer_extend(&buffer, SIZE_MAX) == NULL);
    buffer_append_text(&buffer, "more");
    assert_fails(buffer_check(&buffer, &error) || fail_as(&error, REASON_STALE, "token"), REASON_OUT_OF_MEMORY,
                 "token");
}

START_TEST(suggests_only_a_close_word)
{
    struct suggestion near = {.typed = "tn-fiel"};
    struct suggestion far = {.typed = "colour"};

    suggestion_offer(&near, "tn");
    suggestion_offer(&near, "tn-file");
    suggestion_offer(&far, "tn-file");
    assert_text(near.best, "tn-file");
    assert_that(far.best == NULL);
}

TEST_SUITE("text", a_message_cannot_act_on_a_terminal, an_excerpt_ends_between_characters, a_lack_of_memory_sticks,
           suggests_only_a_close_word)
