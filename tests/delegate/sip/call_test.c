#include "delegate/sip/call.h"

#include <stdlib.h>
#include <string.h>

#include "delegate/sip/identity.h"
#include "delegate/sip/syntax.h"
#include "tests/support/test.h"

static const char request[] = "INVITE tel:+13125550199 SIP/2.0\r\n"
                              "f: \"A \\\" <b>\" <sip:+12025550100@a;user=phone>;tag=1\r\n"
                              "t: sip:bob@b;tag=2\r\n"
                              "y: eyJhIjoxfQ.e30.AA\r\n ;info=<cid:%41@a>;ppt=\"rcd\"\r\n"
                              "P-Asserted-Identity: <sip:a@a>, <tel:+12025550100>\r\n"
                              "Call-Info: <data:>;call-reason=\"a, b\"\r\n"
                              "Date: Mon, 01 Jun 2026 12:00:00 GMT\r\n"
                              "c: multipart/mixed;boundary=b\r\nl: 20\r\n\r\n"
                              "--b\r\n\r\na=fingerprint:sha-256 0A:0B\r\n"
                              "--b\r\nContent-ID: <A@a>\r\nContent-Transfer-Encoding: base64\r\n\r\naGk=\r\n--b--\r\n";

START_TEST(each_form_is_recognized_and_other_files_are_not)
{
    assert_that(call_recognize(bytes_of(" eyJhIjoxfQ.e30.AA\n")) == CALL_TOKEN);
    assert_that(call_recognize(bytes_of("..AA;info=<https://a/>")) == CALL_IDENTITY_VALUE);
    assert_that(call_recognize(bytes_of("To: <tel:1>\ny : x")) == CALL_IDENTITY_HEADERS);
    assert_that(call_recognize(bytes_of(request)) == CALL_SIP_REQUEST);
    assert_that(call_recognize(bytes_of("-----BEGIN CERTIFICATE-----\ney.\n")) == CALL_UNKNOWN);
    assert_that(call_recognize(bytes_of("{\"identity\": \"eyJhIjoxfQ.e30.AA\"}")) == CALL_UNKNOWN);
    assert_that(call_recognize(bytes_of("")) == CALL_UNKNOWN);
}
END_TEST

START_TEST(a_request_is_read_into_its_parts)
{
    struct call call = {0};
    struct buffer part = {0};

    assert_ok(call_read(bytes_of(request), &call, &error));
    assert_text(call.from, "12025550100");
    assert_text(call.asserted, "12025550100");
    assert_text(call.to, "sip:bob@b");
    assert_text(call.target, "13125550199");
    assert_text(buffer_text(&call.display_name), "A \" <b>");
    assert_text(buffer_text(&call.call_reason), "a, b");
    assert_that(call.identities.count == 1 && call.fingerprints.count == 1);
    assert_text(call.fingerprints.items[0], "sha-256 0A0B");
    assert_ok(sip_read_part(&call.message, bytes_of("cid:%41@a"), &part, &error));
    assert_text(buffer_text(&part), "hi");
    buffer_free(&part);
    call_free(&call);
}
END_TEST

static void read_all_of(struct bytes text)
{
    struct call call = {0};
    struct identity identity = {0};
    struct passport passport = {0};
    struct buffer part = {0};
    bool ok = call_read(text, &call, &error) &&
              (call.identities.count == 0 || (identity_parse(bytes_of(call.identities.items[0]), &identity, &error) &&
                                              passport_parse(buffer_bytes(&identity.token), &passport, &error)));

    assert_that(ok || error.reason == REASON_IDENTITY_MALFORMED);
    assert_that(!sip_read_part(&call.message, identity.info, &part, &error) || part.size > 0);
    buffer_free(&part);
    passport_free(&passport);
    identity_free(&identity);
    call_free(&call);
}

/* Each copy has just its own size, so that a sanitizer sees any read past the end. */
START_TEST(a_damaged_request_is_read_or_called_malformed)
{
    static const char marks[] = "\r\n\t \"\\<>;,:@%=.-\0\xff";
    uint64_t seed = 8224;

    for (size_t round = 0; round < 5000; round++) {
        size_t size = round % 2 == 0 ? strlen(request) : 1 + random_below(&seed, strlen(request));
        uint8_t *text = malloc(size);
        assert_that(text != NULL);
        memcpy(text, request, size); /* NOLINT(bugprone-not-null-terminated-result) */
        for (size_t change = 0; change < round % 4; change++)
            text[random_below(&seed, size)] = (uint8_t)marks[random_below(&seed, sizeof marks - 1)];
        read_all_of((struct bytes){text, size});
        free(text);
    }
}
END_TEST

START_TEST(a_date_is_in_gmt_and_on_the_calendar)
{
    struct buffer text = {0};
    int64_t time;

    sip_write_date(&text, 1780315200);
    assert_text(buffer_text(&text), "Mon, 01 Jun 2026 12:00:00 GMT");
    assert_that(sip_read_date(bytes_of("Mon,  1 jun 2026 12:00:00 GMT"), &time) && time == 1780315200);
    assert_that(!sip_read_date(bytes_of("Mon, 01 Jun 2026 12:00:00 EST"), &time));
    assert_that(!sip_read_date(bytes_of("Wed, 31 Jun 2026 12:00:00 GMT"), &time));
    assert_that(!sip_read_date(bytes_of("Mon, 01 Juin 2026 12:00:00 GMT"), &time));
    assert_that(!sip_read_date(bytes_of("Mon, 01 Jun 2026 12:00:000 GMT"), &time));
    assert_that(!sip_read_date(bytes_of("Mon, 01 Jun 2026 1:200:00 GMT"), &time));
    buffer_free(&text);
}
END_TEST

START_TEST(nothing_written_can_leave_its_quotes_or_brackets)
{
    struct buffer text = {0};

    sip_write_uri(&text, bytes_of("data:,a>\r\n\"b"));
    sip_quote(&text, bytes_of("a\"\\\r\n"));
    assert_text(buffer_text(&text), "<data:,a%3E%0D%0A%22b>\"a\\\"\\\\  \"");
    buffer_free(&text);
}
END_TEST

TEST_SUITE("call", each_form_is_recognized_and_other_files_are_not, a_request_is_read_into_its_parts,
           a_damaged_request_is_read_or_called_malformed, a_date_is_in_gmt_and_on_the_calendar,
           nothing_written_can_leave_its_quotes_or_brackets)
