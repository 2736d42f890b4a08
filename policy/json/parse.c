#include "policy/json/parse.h"

#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <unistr.h>

#include "policy/json/value.h"
#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"

struct parser {
    struct bytes rest;
    struct buffer strings; /* a stack: the keys of the open objects, then the string or number being read */
    size_t containers_left;
    struct error *error;
};

#define fail_json(parser, ...) fail((parser)->error, REASON_INPUT_INVALID, __VA_ARGS__)

static bool read_value(struct parser *parser, unsigned int depth, struct json_object **value);

/* Inline and without strchr, so that each use compiles to a comparison or two. */
static inline bool next_is_one_of(const struct parser *parser, const char *characters)
{
    for (; parser->rest.size > 0 && *characters != '\0'; characters++)
        if (parser->rest.data[0] == (uint8_t)*characters)
            return true;
    return false;
}

static inline bool take_one_of(struct parser *parser, const char *characters)
{
    if (!next_is_one_of(parser, characters))
        return false;
    parser->rest = (struct bytes){parser->rest.data + 1, parser->rest.size - 1};
    return true;
}

static size_t take_all_of(struct parser *parser, const char *characters)
{
    size_t count = 0;

    while (take_one_of(parser, characters))
        count++;
    return count;
}

static bool take_word(struct parser *parser, const char *word)
{
    bool found = bytes_start_with(parser->rest, word);

    parser->rest = bytes_skip(parser->rest, found ? strlen(word) : 0);
    return found;
}

static void skip_space(struct parser *parser)
{
    if (parser->rest.size > 0 && parser->rest.data[0] <= ' ')
        take_all_of(parser, " \t\r\n");
}

static inline bool take_mark(struct parser *parser, const char *mark)
{
    skip_space(parser);
    return take_one_of(parser, mark);
}

static bool take_code_unit(struct parser *parser, ucs4_t *unit)
{
    char digits[5] = "";

    if (!take_word(parser, "\\u") || parser->rest.size < 4)
        return false;
    memcpy(digits, parser->rest.data, 4);
    parser->rest = bytes_skip(parser->rest, 4);
    *unit = (ucs4_t)strtoul(digits, NULL, 16);
    return strspn(digits, "0123456789abcdefABCDEF") == 4;
}

static bool read_escape(struct parser *parser, ucs4_t *character)
{
    static const char letters[] = "\"\\/bfnrt";
    static const char meanings[] = "\"\\/\b\f\n\r\t";
    const char *letter = parser->rest.size > 1 ? memchr(letters, parser->rest.data[1], sizeof letters - 1) : NULL;
    ucs4_t low;

    if (letter != NULL) {
        *character = (ucs4_t)meanings[letter - letters];
        parser->rest = bytes_skip(parser->rest, 2);
        return true;
    }
    if (!take_code_unit(parser, character))
        return fail_json(parser, "a backslash starts no known escape");
    if (*character < 0xd800 || *character > 0xdfff)
        return true;
    if (*character > 0xdbff || !take_code_unit(parser, &low) || low < 0xdc00 || low > 0xdfff)
        return fail_json(parser, "a \\u escape is half of a surrogate pair");
    *character = 0x10000 + ((*character - 0xd800) << 10) + (low - 0xdc00);
    return true;
}

/* One character that is not printable ASCII standing for itself. */
static bool read_special(struct parser *parser, ucs4_t *character)
{
    if (parser->rest.size == 0)
        return fail_json(parser, "a string has no closing quote");
    if (parser->rest.data[0] == '\\')
        return read_escape(parser, character);

    int length = u8_mbtoucr(character, parser->rest.data, parser->rest.size);
    if (length < 0)
        return fail_json(parser, "a string is not UTF-8");
    if (*character < ' ')
        return fail_json(parser, "a string holds a line break or other control character that is not escaped");
    parser->rest = bytes_skip(parser->rest, (size_t)length);
    return true;
}

/* Pushes the string's characters on the stack. The opening quote has been taken. */
static bool read_string(struct parser *parser)
{
    for (;;) {
        const uint8_t *byte = parser->rest.data;
        size_t plain = 0;
        while (plain < parser->rest.size && byte[plain] >= ' ' && byte[plain] < 0x80 && byte[plain] != '"' &&
               byte[plain] != '\\')
            plain++;
        buffer_append(&parser->strings, bytes_take(parser->rest, plain));
        parser->rest = bytes_skip(parser->rest, plain);
        if (take_one_of(parser, "\""))
            return buffer_check(&parser->strings, parser->error);

        ucs4_t character;
        uint8_t encoded[4];
        if (!read_special(parser, &character))
            return false;
        buffer_append(&parser->strings, (struct bytes){encoded, (size_t)u8_uctomb(encoded, character, sizeof encoded)});
    }
}

static bool read_string_value(struct parser *parser, struct json_object **value)
{
    size_t base = parser->strings.size;

    if (!read_string(parser))
        return false;
    *value = json_new_string(bytes_skip(buffer_bytes(&parser->strings), base));
    buffer_truncate(&parser->strings, base);
    return *value != NULL || fail_memory(parser->error);
}

/* The value keeps its spelling, which is what canonical JSON writes again. */
static struct json_object *new_fraction(struct bytes spelling)
{
    char *text = bytes_to_string(spelling);
    locale_t locale = newlocale(LC_NUMERIC_MASK, "C", NULL);
    struct json_object *value = NULL;

    if (text != NULL && locale != NULL)
        value = json_object_new_double_s(strtod_l(text, NULL, locale), text);
    if (locale != NULL)
        freelocale(locale);
    free(text);
    return value;
}

static bool read_number(struct parser *parser, struct json_object **value)
{
    static const char digits[] = "0123456789";
    struct bytes start = parser->rest;
    bool negative = take_one_of(parser, "-");
    struct bytes whole = parser->rest;
    uint64_t magnitude = 0;

    whole.size = take_all_of(parser, digits);
    bool ok = whole.size == 1 || (whole.size > 1 && whole.data[0] != '0');
    bool is_integer = !next_is_one_of(parser, ".eE");
    if (ok && take_one_of(parser, "."))
        ok = take_all_of(parser, digits) > 0;
    if (ok && take_one_of(parser, "eE")) {
        take_one_of(parser, "+-");
        ok = take_all_of(parser, digits) > 0;
    }
    if (!ok)
        return fail_json(parser, "a number is not written as JSON has it");
    if (is_integer && !bytes_to_unsigned(whole, INT64_MAX, &magnitude))
        return fail_json(parser, "an integer does not fit 64 bits");
    *value = is_integer ? json_object_new_int64(negative ? -(int64_t)magnitude : (int64_t)magnitude)
                        : new_fraction(bytes_take(start, start.size - parser->rest.size));
    return *value != NULL || fail_memory(parser->error);
}

static bool read_member(struct parser *parser, unsigned int depth, struct json_object *object)
{
    size_t base = parser->strings.size;
    struct json_object *value = NULL;

    if (!take_mark(parser, "\""))
        return fail_json(parser, "a key in double quotes was expected");
    if (!read_string(parser))
        return false;

    const char *key = buffer_text(&parser->strings) + base;
    if (strlen(key) != parser->strings.size - base)
        return fail_json(parser, "a key holds \\u0000");
    if (json_object_object_get_ex(object, key, NULL))
        return fail_json(parser, "the key \"%.100s\" appears twice", key);
    if (!take_mark(parser, ":"))
        return fail_json(parser, "a colon was expected after the key \"%.100s\"", key);

    bool ok = read_value(parser, depth, &value);
    key = buffer_text(&parser->strings) + base; /* the stack may have moved */
    if (ok && json_object_object_add_ex(object, key, value, JSON_C_OBJECT_ADD_KEY_IS_NEW) != 0)
        ok = fail_memory(parser->error);
    if (!ok)
        json_object_put(value);
    buffer_truncate(&parser->strings, base);
    return ok;
}

static bool read_element(struct parser *parser, unsigned int depth, struct json_object *array)
{
    struct json_object *value = NULL;
    bool ok =
        read_value(parser, depth, &value) && (json_object_array_add(array, value) == 0 || fail_memory(parser->error));

    if (!ok)
        json_object_put(value);
    return ok;
}

static bool read_container(struct parser *parser, unsigned int depth, bool is_object, struct json_object **value)
{
    const char *close = is_object ? "}" : "]";

    if (depth > LIMIT_JSON_DEPTH)
        return fail_json(parser, "the nesting is deeper than the limit of %d", LIMIT_JSON_DEPTH);
    if (parser->containers_left-- == 0)
        return fail_json(parser, "there are more objects and arrays than the limit of %d", LIMIT_JSON_CONTAINERS);
    *value = is_object ? json_object_new_object() : json_object_new_array_ext(4);
    if (*value == NULL)
        return fail_memory(parser->error);
    if (take_mark(parser, close))
        return true;
    do {
        if (!(is_object ? read_member(parser, depth, *value) : read_element(parser, depth, *value)))
            return false;
    } while (take_mark(parser, ","));
    return take_mark(parser, close) || fail_json(parser, "a comma or %s was expected", close);
}

/* On failure `*value` may hold what was read so far, for the caller to release. */
static bool read_value(struct parser *parser, unsigned int depth, struct json_object **value)
{
    if (take_mark(parser, "\""))
        return read_string_value(parser, value);
    if (take_one_of(parser, "{"))
        return read_container(parser, depth + 1, true, value);
    if (take_one_of(parser, "["))
        return read_container(parser, depth + 1, false, value);
    if (next_is_one_of(parser, "-0123456789"))
        return read_number(parser, value);
    if (take_word(parser, "null"))
        return true;

    bool is_true = take_word(parser, "true");
    if (!is_true && !take_word(parser, "false"))
        return fail_json(parser, "%s", parser->rest.size > 0 ? "a value was expected" : "the text ends too soon");
    *value = json_object_new_boolean(is_true);
    return *value != NULL || fail_memory(parser->error);
}

/* What people who write JSON by hand get wrong, by the text at which reading stopped. */
static void add_advice(struct bytes read, struct bytes rest, struct error *error)
{
    static const struct {
        const char *start;
        const char *advice;
    } mistakes[] = {
        {"//", "JSON has no comments"},       {"/*", "JSON has no comments"},
        {"#", "JSON has no comments"},        {"```", "remove the Markdown fence"},
        {"'", "JSON has double quotes only"}, {"\xe2\x80\x9c", "replace the curly quotes with straight ones"},
    };
    const char *advice = NULL;

    if (bytes_end_with(bytes_trim(read), ",") && (bytes_start_with(rest, "}") || bytes_start_with(rest, "]")))
        advice = "remove the last comma";
    for (size_t i = 0; i < COUNT_OF(mistakes); i++)
        if (bytes_start_with(rest, mistakes[i].start))
            advice = mistakes[i].advice;
    if (advice != NULL)
        error_set(error, error->reason, "%s; %s", error->message, advice);
}

static void add_position(struct bytes read, struct error *error)
{
    size_t line = 1;
    size_t column = 1;

    for (size_t i = 0; i < read.size; i++) {
        line += read.data[i] == '\n';
        column = read.data[i] == '\n' ? 1 : column + ((read.data[i] & 0xc0) != 0x80);
    }
    error_wrap(error, REASON_NONE, "not valid JSON at line %zu, column %zu", line, column);
}

static bool parse(struct bytes text, size_t most_containers, struct json_object **value, struct error *error)
{
    struct parser parser = {.rest = text, .containers_left = most_containers, .error = error};

    *value = NULL;
    bool ok = read_value(&parser, 0, value);
    if (ok) {
        skip_space(&parser);
        ok = parser.rest.size == 0 || fail_json(&parser, "text follows the value");
    }
    buffer_free(&parser.strings);
    if (!ok) {
        struct bytes read = bytes_take(text, text.size - parser.rest.size);
        add_advice(read, parser.rest, error);
        add_position(read, error);
        json_object_put(*value);
        *value = NULL;
    }
    return ok;
}

bool json_parse(struct bytes text, struct json_object **value, struct error *error)
{
    return parse(text, SIZE_MAX, value, error);
}

bool json_parse_message(struct bytes text, struct json_object **value, struct error *error)
{
    return parse(text, LIMIT_JSON_CONTAINERS, value, error);
}

bool json_load(const char *path, struct json_object **value, struct error *error)
{
    struct buffer text = {0};

    *value = NULL;
    bool ok = file_read_text(path, LIMIT_SMALL_FILE_SIZE, &text, error) &&
              (json_parse(buffer_bytes(&text), value, error) || fail_in(error, "%s", file_display_name(path)));
    buffer_free(&text);
    return ok;
}
