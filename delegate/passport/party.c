#include "delegate/passport/party.h"

#include <string.h>
#include <unictype.h>
#include <unistr.h>

#include "tnlist/base/encoding.h"
#include "tnlist/base/text.h"

enum {
    FEWEST_UNMARKED_DIGITS = 7, /* fewer may be an extension, which means something only within its domain */
    LONGEST_SHOWN = 200
};

static bool is_one_of(uint8_t byte, const char *set)
{
    return byte != '\0' && strchr(set, byte) != NULL;
}

static bool is_dialled(uint8_t byte)
{
    return (byte >= '0' && byte <= '9') || byte == '#' || byte == '*';
}

static bool is_letter(uint8_t byte)
{
    return (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z';
}

bool party_is_number(struct bytes party)
{
    for (size_t i = 0; i < party.size; i++)
        if (!is_dialled(party.data[i]))
            return false;
    return party.size > 0;
}

static void append_lower(struct buffer *out, struct bytes text)
{
    for (size_t i = 0; i < text.size; i++)
        buffer_append_byte(out, is_letter(text.data[i]) ? text.data[i] | 0x20 : text.data[i]);
}

/* Decodes the escapes of letters, digits and `marks`. Any other stays, so that none can turn into a delimiter. */
static void append_unescaped(struct buffer *out, struct bytes text, const char *marks)
{
    struct buffer byte = {0};

    while (text.size > 0) {
        buffer_truncate(&byte, 0);

        bool decodes =
            text.data[0] == '%' && hex_decode(&byte, bytes_take(bytes_skip(text, 1), 2)) && byte.size == 1 &&
            (is_letter(byte.data[0]) || is_one_of(byte.data[0], "0123456789") || is_one_of(byte.data[0], marks));
        append_lower(out, decodes ? buffer_bytes(&byte) : bytes_take(text, 1));
        text = bytes_skip(text, decodes ? 3 : 1);
    }
    out->failed |= byte.failed;
    buffer_free(&byte);
}

/* Section 8.3: drops a leading '+' and visual separators, which word processors turn into other dashes and spaces. */
static bool append_digits(struct buffer *out, struct bytes text)
{
    size_t start = out->size;
    bool may_have_plus = true;

    while (text.size > 0) {
        ucs4_t character;
        text = bytes_skip(text, (size_t)u8_mbtouc(&character, text.data, text.size));

        uint8_t byte = character < 0x80 ? (uint8_t)character : 0;
        if (is_dialled(byte))
            buffer_append_byte(out, byte);
        else if (!(byte == '+' && may_have_plus) && !is_one_of(byte, "-.() ") && !uc_is_property_dash(character) &&
                 !uc_is_property_space(character) && !uc_is_property_bidi_control(character))
            return false;
        may_have_plus = may_have_plus && byte != '+' && out->size == start;
    }
    return out->size > start || out->failed;
}

/* `number` holds just the digits of `text`. One that the country's plan does not explain stays as it is. */
static void make_international(struct buffer *number, struct bytes text, const struct dialling *dialling)
{
    struct bytes digits = buffer_bytes(number);
    struct buffer whole = {.failed = number->failed};
    struct error unexplained;
    const char *prefix;

    if (dialling == NULL || dialling->country_code == NULL || bytes_contain(text, "+") || bytes_contain(digits, "*") ||
        bytes_contain(digits, "#") || !dialling_resolve(dialling, &digits, &prefix, &unexplained))
        return;
    buffer_append_text(&whole, prefix);
    buffer_append(&whole, digits);
    buffer_free(number);
    *number = whole;
}

/* The value of a URI parameter, in ";name=value;name=value". */
static struct bytes find_parameter(struct bytes parameters, const char *name)
{
    while (parameters.size > 0) {
        struct bytes value = bytes_split(&parameters, ';');
        if (bytes_is_any_case(bytes_split(&value, '='), name))
            return value;
    }
    return (struct bytes){0};
}

/* Fills an empty buffer if the telephone-subscriber (RFC 3966) is a number. Parameters add only a local prefix. */
static bool append_subscriber(struct buffer *out, struct bytes subscriber, bool is_marked,
                              const struct dialling *dialling)
{
    struct buffer number = {0};
    struct bytes digits = bytes_split(&subscriber, ';');
    struct bytes context = find_parameter(subscriber, "phone-context");

    append_unescaped(&number, digits, "+#*-.() ");
    if (!bytes_start_with(buffer_bytes(&number), "+") && bytes_start_with(context, "+") &&
        number.size >= FEWEST_UNMARKED_DIGITS) {
        buffer_truncate(&number, 0);
        buffer_append(&number, context);
        append_unescaped(&number, digits, "#*-.() ");
    }

    bool found = append_digits(out, buffer_bytes(&number)) &&
                 (is_marked || bytes_start_with(buffer_bytes(&number), "+") || out->size >= FEWEST_UNMARKED_DIGITS);
    if (found)
        make_international(out, buffer_bytes(&number), dialling);
    else
        buffer_truncate(out, 0);
    out->failed |= number.failed;
    buffer_free(&number);
    return found;
}

static struct bytes without_port(struct bytes host)
{
    return bytes_start_with(host, "[") ? bytes_take(host, bytes_find(host, "]") + 1) : bytes_split(&host, ':');
}

/* Section 8.5: no password, port, parameters or headers, and all in lower case. */
static bool append_sip(struct buffer *out, struct bytes scheme, struct bytes rest, const struct dialling *dialling)
{
    struct bytes user = bytes_contain(rest, "@") ? bytes_split(&rest, '@') : (struct bytes){0};
    struct bytes parameters = bytes_split(&rest, '?');
    struct bytes host = without_port(bytes_split(&parameters, ';'));

    user = bytes_split(&user, ':');
    if (host.size == 0 || bytes_contain(host, "@"))
        return false;
    if (append_subscriber(out, user, bytes_is_any_case(find_parameter(parameters, "user"), "phone"), dialling))
        return true;
    append_lower(out, scheme);
    buffer_append_byte(out, ':');
    append_unescaped(out, user, "-._~");
    buffer_append_text(out, user.size > 0 ? "@" : "");
    append_lower(out, host);
    return true;
}

static bool is_scheme(struct bytes text)
{
    for (size_t i = 0; i < text.size; i++)
        if (!is_letter(text.data[i]) && (i == 0 || !is_one_of(text.data[i], "0123456789+-.")))
            return false;
    return text.size > 0;
}

static bool append_uri(struct buffer *out, struct bytes uri, const struct dialling *dialling)
{
    struct bytes rest = uri;
    struct bytes scheme = bytes_split(&rest, ':');

    if (!text_is_graphic(uri) || !is_scheme(scheme) || rest.size == 0)
        return false;
    if (bytes_is_any_case(scheme, "sip") || bytes_is_any_case(scheme, "sips"))
        return append_sip(out, scheme, rest, dialling);
    if (bytes_is_any_case(scheme, "tel") && append_subscriber(out, rest, true, dialling))
        return true;
    append_lower(out, scheme);
    buffer_append(out, bytes_skip(uri, scheme.size));
    return true;
}

/* Hands the buffer's text over, or frees it and says that `text` is not what was expected. */
static bool finish(bool parsed, struct buffer *canonical, struct bytes text, const char *expected, char **party,
                   struct error *error)
{
    if (!buffer_check(canonical, error) ||
        !(parsed || fail(error, REASON_INPUT_INVALID, "\"%.*s\" is not %s (RFC 8224 section 8)",
                         BYTES_FORMAT(bytes_take(text, LONGEST_SHOWN)), expected))) {
        buffer_free(canonical);
        return false;
    }
    *party = (char *)canonical->data;
    return true;
}

bool party_from_uri(struct bytes uri, const struct dialling *dialling, char **party, struct error *error)
{
    struct buffer canonical = {0};

    return finish(append_uri(&canonical, uri, dialling), &canonical, uri, "a URI", party, error);
}

bool party_from_text(struct bytes text, const struct dialling *dialling, char **party, struct error *error)
{
    struct buffer canonical = {0};

    text = bytes_trim(text);
    if (bytes_contain(text, ":"))
        return party_from_uri(text, dialling, party, error);

    bool parsed = append_digits(&canonical, text);
    if (parsed)
        make_international(&canonical, text, dialling);
    return finish(parsed, &canonical, text,
                  "a telephone number such as +12025550100 or a URI such as sip:alice@example.com", party, error);
}

/* What follows "sip:" or "sips:"; empty for another party. */
static struct bytes sip_address(const char *party)
{
    struct bytes rest = bytes_of(party);
    struct bytes scheme = bytes_split(&rest, ':');

    return bytes_is(scheme, "sip") || bytes_is(scheme, "sips") ? rest : (struct bytes){0};
}

bool party_matches(const char *claimed, const char *signalled)
{
    struct bytes host = sip_address(signalled);
    struct bytes user = bytes_split(&host, '@');

    return strcmp(claimed, signalled) == 0 || (host.size > 0 && party_is_number(user) && bytes_is(user, claimed));
}
