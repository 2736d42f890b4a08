#include "tests/support/test.h"

#include "tnlist/base/encoding.h"
#include "tnlist/base/pem.h"

#define BEGIN "-----BEGIN CERTIFICATE-----"
#define END "-----END CERTIFICATE-----"
#define OBJECT "3006 0404 fffffffe"

static void expect_objects(struct bytes content, const char *hex)
{
    struct buffer der = {0};

    assert_ok(pem_extract(content, "CERTIFICATE", &der, &error));
    assert_hex(buffer_bytes(&der), hex);
    buffer_free(&der);
}

START_TEST(reads_a_block_as_people_paste_it)
{
    static const char *const cases[] = {
        BEGIN "\nMAYEBP////4=\n" END "\n",
        "\xef\xbb\xbf" BEGIN "\r\nMAYE\r\nBP////4=\r\n" END,
        "Here it is:\r  " BEGIN "\r  MAYE\r\xc2\xa0"
        "BP////4=\r  " END "\rRegards",
        BEGIN " MAYE BP////4= " END,
        "> " BEGIN "\n> MAYE\n> BP////4=\n> " END "\n",
        "{\"pem\":\"" BEGIN "\\r\\nMAYE\\nBP\\/\\/\\/\\/4=\\n" END "\\n\"}",
        "-----BEGIN EC PARAMETERS-----\nBgA=\n-----END EC PARAMETERS-----\n" BEGIN "\nMAYEBP////4=\n" END,
        "MAYEBP////4=\n",
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++)
        expect_objects(bytes_of(cases[i]), OBJECT);
}

START_TEST(reads_der_and_utf_16_and_several_blocks)
{
    struct buffer pem = {0};
    struct buffer wide = {0};

    expect_objects(from_hex(OBJECT " 3000 0a"), OBJECT " 3000");
    pem_write(&pem, "CERTIFICATE", from_hex(OBJECT));
    pem_write(&pem, "X509 CERTIFICATE", from_hex("3000"));
    buffer_append_text(&wide, "\xff\xfe");
    for (size_t i = 0; i < pem.size; i++)
        buffer_append(&wide, (struct bytes){(const uint8_t[]){pem.data[i], 0}, 2});
    expect_objects(buffer_bytes(&wide), OBJECT " 3000");
    buffer_free(&wide);
    buffer_free(&pem);
}

START_TEST(says_what_a_file_holds_instead)
{
    static const char *const cases[][2] = {
        {" \n", "it is empty"},
        {BEGIN "\nMAYEBP////4=\n", "has no END line"},
        {BEGIN "\nMAYE\n" BEGIN "\nMAYEBP////4=\n" END, "has no END line"},
        {BEGIN "\nMAYE!P////4=\n" END, "not valid base64"},
        {BEGIN "\nMAYE\n" END, "is a line missing?"},
        {"-----BEGIN PRIVATE KEY-----\nMAA=\n-----END PRIVATE KEY-----", "holds a PEM \"PRIVATE KEY\""},
        {"<html>404</html>", "HTML or XML"},
        {"\x30\x82\x01\x02\x30", "cut short"},
        {"hello, world", "neither PEM"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer der = {0};
        assert_fails(pem_extract(bytes_of(cases[i][0]), "CERTIFICATE", &der, &error), REASON_INPUT_INVALID,
                     cases[i][1]);
        buffer_free(&der);
    }
}

START_TEST(base64_has_one_spelling_for_each_value)
{
    static const char *const refused[] = {"Zg=", "Zh==", "Z", "Zg==Zg==", "Z g=", "-_8", "===="};
    struct buffer out = {0};

    base64_encode(&out, bytes_of("foob"), BASE64_PADDED);
    base64_encode(&out, from_hex("fbff"), BASE64_URL);
    assert_text(buffer_text(&out), "Zm9vYg==-_8");
    for (size_t i = 0; i < COUNT_OF(refused); i++)
        assert_that(!base64_decode(&out, bytes_of(refused[i]), BASE64_PADDED));
    assert_that(!base64_decode(&out, bytes_of("Zg=="), BASE64_URL));
    buffer_free(&out);
}

TEST_SUITE("PEM", reads_a_block_as_people_paste_it, reads_der_and_utf_16_and_several_blocks,
           says_what_a_file_holds_instead, base64_has_one_spelling_for_each_value)
