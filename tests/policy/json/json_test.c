#include "policy/json/parse.h"
#include "policy/json/pointer.h"
#include "policy/json/value.h"
#include "policy/json/write.h"
#include "tests/support/quoted_json.h"
#include "tests/support/test.h"
#include "tnlist/base/limits.h"

static void assert_written(struct json_object *value, const char *expected)
{
    struct buffer out = {0};

    json_write_value(&out, NULL, value);
    assert_text(buffer_text(&out), double_quoted(expected));
    buffer_free(&out);
}

START_TEST(canonical_form_sorts_by_code_point_and_has_no_space)
{
    assert_written(json_of(" {'b' : [1, true, null, {}], '\\uff5e': 0, '\\ud83d\\ude00': 0, 'B': -2, '': 1.50e+1}\r\n"),
                   "{'':1.50e+1,'B':-2,'b':[1,true,null,{}],'\xef\xbd\x9e':0,'\xf0\x9f\x98\x80':0}");
}
END_TEST

START_TEST(canonical_form_has_the_fewest_escapes)
{
    assert_written(json_of("'\\/\\u00e9\\u0041\\\\\\'\\u000a\\u0001\\u0000['"), "'/\xc3\xa9"
                                                                                "A\\\\\\'\\n\\u0001\\u0000['");
}
END_TEST

START_TEST(what_two_readers_could_take_differently_is_refused)
{
    static const char *const cases[][2] = {
        {"{'a':1,'\\u0061':2}", "appears twice"},
        {"{'a\\u0000b':1}", "\\u0000"},
        {"9223372036854775808", "64 bits"},
        {"'\\ud800'", "surrogate"},
        {"'\\udc00\\ud800'", "surrogate"},
        {"'\\u12g4'", "escape"},
        {"'\xc0\xaf'", "not UTF-8"},
        {"'\xed\xa0\x80'", "not UTF-8"},
        {"'a\nb'", "control character"},
        {"'a", "closing quote"},
        {"-01", "number"},
        {"1.", "number"},
        {"1e", "number"},
        {"NaN", "value was expected"},
        {"[1, ]", "remove the last comma"},
        {"// note\n{}", "no comments"},
        {"{\xe2\x80\x9cnam\xe2\x80\x9d:1}", "curly quotes"},
        {"{a:1}", "double quotes"},
        {"{'a' 1}", "colon"},
        {"[1 2]", "comma"},
        {"{} {}", "text follows"},
        {"", "ends too soon"},
        {"{\n '\xc3\xa9': ?}", "line 2, column 7"},
    };
    struct json_object *value;

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_fails(json_parse(bytes_of(double_quoted(cases[i][0])), &value, &error), REASON_INPUT_INVALID,
                     cases[i][1]);
        assert_that(value == NULL);
    }
}
END_TEST

static bool parse_nested(size_t depth)
{
    struct buffer text = {0};
    struct json_object *value;

    for (size_t i = 0; i < 2 * depth; i++)
        buffer_append_byte(&text, i < depth ? '[' : ']');

    bool ok = json_parse(buffer_bytes(&text), &value, &error);
    json_object_put(value);
    buffer_free(&text);
    return ok;
}

START_TEST(nesting_stops_at_the_limit)
{
    assert_ok(parse_nested(LIMIT_JSON_DEPTH));
    assert_fails(parse_nested(LIMIT_JSON_DEPTH + 1), REASON_INPUT_INVALID, "limit of 32");
}
END_TEST

START_TEST(a_message_has_a_limit_on_objects_and_arrays)
{
    struct buffer text = {0};
    struct json_object *value;

    json_begin_array(&text, NULL);
    for (size_t i = 1; i < LIMIT_JSON_CONTAINERS; i++)
        json_write_strings(&text, NULL, &(struct strings){0});
    json_end_array(&text);
    assert_ok(json_parse_message(buffer_bytes(&text), &value, &error));
    json_object_put(value);
    buffer_truncate(&text, text.size - 1);
    buffer_append_text(&text, ",{}]");
    assert_fails(json_parse_message(buffer_bytes(&text), &value, &error), REASON_INPUT_INVALID, "objects and arrays");
    assert_ok(json_parse(buffer_bytes(&text), &value, &error));
    json_object_put(value);
    buffer_free(&text);
}
END_TEST

START_TEST(whatever_parses_is_written_so_that_it_parses_to_the_same)
{
    const char *sample = double_quoted("{'a':[1,-20,3.5e1,true,null],'b\\n':{'c':'\\u00e9\xc3\xa9\\''}}");
    uint64_t seed = 1;
    size_t parsed = 0;

    for (int round = 0; round < 20000; round++) {
        struct buffer text = {0};
        struct buffer written = {0};
        struct json_object *first;
        struct json_object *second;

        buffer_append_text(&text, sample);
        text.data[random_below(&seed, text.size)] = (uint8_t)random_below(&seed, 256);
        if (json_parse(buffer_bytes(&text), &first, &error)) {
            json_write_value(&written, NULL, first);
            assert_ok(json_parse(buffer_bytes(&written), &second, &error));
            assert_that(json_object_equal(first, second));
            json_object_put(first);
            json_object_put(second);
            parsed++;
        }
        buffer_free(&written);
        buffer_free(&text);
    }
    assert_that(parsed > 0);
}
END_TEST

START_TEST(the_writer_adds_commas_and_replaces_invalid_bytes)
{
    struct buffer out = {0};

    json_begin_object(&out, NULL);
    json_write_text(&out, "a", "{\xff");
    json_begin_array(&out, "b");
    json_write_text(&out, NULL, NULL);
    json_write_hex(&out, NULL, bytes_of("\x01\xab"));
    json_end_array(&out);
    json_write_time(&out, "c", 0);
    json_end_object(&out);
    assert_text(buffer_text(&out), double_quoted("{'a':'{\xef\xbf\xbd','b':[null,'01ab'],'c':'1970-01-01T00:00:00Z'}"));
    buffer_free(&out);
}
END_TEST

START_TEST(values_are_not_coerced)
{
    struct json_object *object = json_of("{'n':1,'s':'1','z':'a\\u0000b','null':null}");

    assert_that(json_member_text(object, "n") == NULL && json_member(object, "s", json_type_int) == NULL);
    assert_that(json_member_text(object, "z") == NULL);
    assert_that(json_has(object, "null") && !json_has(object, "none") && !json_has(NULL, "n"));
    assert_that(json_length(object) == 0 && json_item(object, 0) == NULL);
}
END_TEST

START_TEST(a_pointer_is_the_one_name_of_its_value)
{
    static const char *const absent[] = {"/a/01", "/a/+1", "/a/-", "/a/2", "/a/", "/a/1/x", "/b/c"};
    struct json_object *root = json_of("{'a':[null,7],'b/c~':{'':8}}");
    struct json_object *value;
    struct buffer pointer = {0};
    bool found;

    json_pointer_append(&pointer, "b/c~");
    json_pointer_append(&pointer, "");
    assert_text(buffer_text(&pointer), "/b~1c~0/");
    assert_that(json_pointer_find(root, buffer_text(&pointer), &value, &found, &error) && found);
    assert_written(value, "8");
    assert_that(json_pointer_find(root, "/a/0", &value, &found, &error) && found && value == NULL);
    assert_that(json_pointer_find(root, "", &value, &found, &error) && found && value == root);
    for (size_t i = 0; i < COUNT_OF(absent); i++)
        assert_that(json_pointer_find(root, absent[i], &value, &found, &error) && !found);
    assert_that(!json_pointer_is_valid("a") && !json_pointer_is_valid("/a~") && !json_pointer_is_valid("/~2"));
    buffer_free(&pointer);
}
END_TEST

TEST_SUITE("JSON", canonical_form_sorts_by_code_point_and_has_no_space, canonical_form_has_the_fewest_escapes,
           what_two_readers_could_take_differently_is_refused, nesting_stops_at_the_limit,
           a_message_has_a_limit_on_objects_and_arrays, whatever_parses_is_written_so_that_it_parses_to_the_same,
           the_writer_adds_commas_and_replaces_invalid_bytes, values_are_not_coerced,
           a_pointer_is_the_one_name_of_its_value)
