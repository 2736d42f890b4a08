#include "delegate/sip/message.h"

#include <string.h>

#include "delegate/sip/syntax.h"
#include "policy/uri.h"
#include "tnlist/base/encoding.h"
#include "tnlist/base/limits.h"
#include "tnlist/base/text.h"

#define SIP_VERSION "SIP/2.0"

enum {
    DEEPEST_PART = 3
};

static const struct {
    const char *name;
    const char *letter;
} short_names[] = {
    {"Content-Length", "l"}, {"Content-Type", "c"}, {"From", "f"}, {"Identity", "y"}, {"To", "t"},
};

static bool is_status_line(struct bytes line)
{
    return bytes_start_with_any_case(bytes_trim(line), SIP_VERSION " ");
}

/* The Request-URI of "METHOD URI SIP/2.0"; empty for any other line. */
static struct bytes request_uri_of(struct bytes line)
{
    struct bytes rest = bytes_trim(line);
    struct bytes method = bytes_split(&rest, ' ');

    rest = bytes_trim(rest);
    struct bytes uri = bytes_split(&rest, ' ');
    bool is_request = bytes_is_any_case(bytes_trim(rest), SIP_VERSION) && !bytes_contain(method, ":");
    return is_request ? uri : (struct bytes){0};
}

static bool is_start_line(struct bytes line)
{
    return is_status_line(line) || request_uri_of(line).size > 0;
}

struct bytes sip_find_start(struct bytes text)
{
    for (struct bytes rest = text; rest.size > 0; text = rest)
        if (is_start_line(sip_take_line(&rest)))
            break;
    return text;
}

static size_t indent_of(struct bytes line)
{
    size_t indent = 0;

    while (indent < line.size && (line.data[indent] == ' ' || line.data[indent] == '\t'))
        indent++;
    return indent;
}

static bool is_field(struct bytes line)
{
    size_t colon = bytes_find(line, ":");
    struct bytes name = bytes_trim(bytes_take(line, colon));

    return colon < line.size && name.size > 0 && text_is_graphic(name) && !bytes_contain(name, "=");
}

/* Reads up to the first blank line. A line indented further than the first field continues the one before it. */
static bool read_fields(struct bytes text, struct sip_message *message, struct error *error)
{
    size_t margin = indent_of(text);

    while (text.size > 0) {
        struct bytes line = sip_take_line(&text);
        struct bytes content = bytes_trim(line);
        if (content.size == 0)
            break;
        if (memchr(content.data, '\0', content.size) != NULL)
            return fail(error, REASON_INPUT_INVALID, "a header field has a NUL character (RFC 3261 section 25)");
        if (indent_of(line) > margin && message->fields.size > 0)
            message->fields.data[message->fields.size - 1] = ' ';
        else if (!is_field(content))
            return fail(error, REASON_INPUT_INVALID,
                        "the line \"%.*s\" is no header field; one that continues another begins with a space "
                        "(RFC 3261 section 7.3.1)",
                        BYTES_FORMAT(bytes_take(content, 60)));
        buffer_append(&message->fields, content);
        buffer_append_byte(&message->fields, '\n');
        message->head.size = (size_t)(line.data + line.size - message->head.data);
    }
    message->body = text;
    return buffer_check(&message->fields, error);
}

bool sip_parse_fields(struct bytes text, struct sip_message *message, struct error *error)
{
    message->head = bytes_take(text, 0);
    return read_fields(text, message, error);
}

/* Another message begins only past Content-Length, counted as if every line still ended in CRLF. */
static void end_body(struct sip_message *message)
{
    uint64_t declared;
    uint64_t counted = 0;

    if (!bytes_to_unsigned(sip_field(message, "Content-Length"), LIMIT_SIP_MESSAGE_SIZE, &declared))
        return;

    struct bytes rest = message->body;
    while (rest.size > 0 && counted < declared)
        counted += sip_take_line(&rest).size + strlen("\r\n");
    message->body.size -= sip_find_start(rest).size;
}

static bool has_lone_carriage_return(struct bytes text)
{
    for (size_t i = 0; i < text.size; i++)
        if (text.data[i] == '\r' && !bytes_start_with(bytes_skip(text, i), "\r\n"))
            return true;
    return false;
}

/* `end` runs from the last header field to the body. */
static bool could_go_on(struct bytes end, struct bytes body)
{
    struct bytes rest = body;
    struct bytes next = sip_take_line(&rest);

    sip_take_line(&end);
    return sip_take_line(&end).size > 0 && bytes_trim(body).size > 0 && (indent_of(next) > 0 || is_field(next));
}

/*
 * What we forgive in pasted text must not hide a header from us that a SIP stack sees, or show us one that it does
 * not. So a request that begins as one on the wire does, unindented and with LF or CRLF, has to go on like one.
 */
static bool check_frame(struct bytes request, const struct sip_message *message, struct error *error)
{
    struct bytes frame = bytes_take(request, request.size - message->body.size);
    struct bytes rest = request;
    struct bytes first_end = bytes_skip(request, sip_take_line(&rest).size);
    bool has_body = bytes_trim(message->body).size > 0;

    if (message->fields.size == 0 && has_body)
        return fail(error, REASON_INPUT_INVALID,
                    "a blank line follows the request line, and ends the headers (RFC 3261 section 7)");
    if (indent_of(request) > 0 || (!bytes_start_with(first_end, "\n") && !bytes_start_with(first_end, "\r\n")))
        return true;
    if (has_lone_carriage_return(has_body ? frame : message->head))
        return fail(error, REASON_INPUT_INVALID, "its headers have a CR that no LF follows (RFC 3261 section 7)");
    return !could_go_on(bytes_skip(frame, message->head.size), message->body) ||
           fail(error, REASON_INPUT_INVALID,
                "a line of white space may end its headers or continue one; remove it, or leave it empty (RFC 3261 "
                "section 7.3.1)");
}

bool sip_parse_request(struct bytes text, struct sip_message *message, struct error *error)
{
    struct bytes request = sip_find_start(text);
    struct bytes rest = request;

    message->head = sip_take_line(&rest);
    message->request_uri = request_uri_of(message->head);
    if (is_status_line(message->head))
        return fail(error, REASON_INPUT_INVALID,
                    "it is a SIP response; give the request, which is what is signed (RFC 8224 section 6.2)");
    if (message->request_uri.size == 0)
        return fail(error, REASON_INPUT_INVALID, "it has no line such as \"INVITE sip:... SIP/2.0\"");
    if (!read_fields(rest, message, error) || !check_frame(request, message, error))
        return false;
    end_body(message);
    return true;
}

static bool is_named(struct bytes found, const char *name)
{
    for (size_t i = 0; found.size == 1 && i < COUNT_OF(short_names); i++)
        if (strcmp(short_names[i].name, name) == 0)
            return bytes_is_any_case(found, short_names[i].letter);
    return bytes_is_any_case(found, name);
}

bool sip_next_field(struct bytes *fields, const char *name, struct bytes *value)
{
    while (fields->size > 0) {
        struct bytes field = bytes_split(fields, '\n');
        if (is_named(bytes_trim(bytes_split(&field, ':')), name)) {
            *value = bytes_trim(field);
            return true;
        }
    }
    return false;
}

struct bytes sip_field(const struct sip_message *message, const char *name)
{
    struct bytes fields = buffer_bytes(&message->fields);
    struct bytes value = {0};

    sip_next_field(&fields, name, &value);
    return value;
}

static bool decode_body(const struct sip_message *part, struct buffer *content, struct error *error)
{
    struct buffer text = {0};

    if (!bytes_is_any_case(sip_field(part, "Content-Transfer-Encoding"), "base64")) {
        buffer_append(content, part->body);
        return buffer_check(content, error);
    }
    for (struct bytes rest = part->body; rest.size > 0;)
        buffer_append(&text, bytes_trim(sip_take_line(&rest)));

    bool decoded = base64_decode(content, buffer_bytes(&text), BASE64_PADDED);
    bool ok = buffer_check(&text, error) && buffer_check(content, error) &&
              (decoded || fail(error, REASON_INPUT_INVALID, "it is not the base64 that it says it is"));
    buffer_free(&text);
    return ok;
}

/* Takes what precedes the next delimiter line off a multipart body (RFC 2046 section 5.1.1), and drops that line. */
static struct bytes take_part(struct bytes *body, struct bytes boundary)
{
    struct bytes part = bytes_take(*body, 0);

    while (body->size > 0) {
        struct bytes line = sip_take_line(body);
        struct bytes content = bytes_trim(line);
        struct bytes after = bytes_skip(content, 2 + boundary.size);
        if (bytes_start_with(content, "--") && (after.size == 0 || bytes_is(after, "--")) &&
            bytes_equal(bytes_take(bytes_skip(content, 2), boundary.size), boundary))
            break;
        part.size = (size_t)(line.data + line.size - part.data);
    }
    return part;
}

static bool search_parts(const struct sip_message *message, struct bytes id, size_t depth, struct buffer *content,
                         bool *found, struct error *error)
{
    struct bytes boundary = sip_unwrap(sip_parameter(sip_field(message, "Content-Type"), "boundary"));
    struct bytes rest = message->body;
    bool ok = true;

    *found = id.size > 0 && bytes_equal(sip_unwrap(sip_field(message, "Content-ID")), id);
    if (*found)
        return decode_body(message, content, error);
    if (boundary.size == 0 || depth == DEEPEST_PART)
        return true;
    take_part(&rest, boundary);
    while (ok && !*found && rest.size > 0) {
        struct sip_message part = {0};
        ok = sip_parse_fields(take_part(&rest, boundary), &part, error) &&
             search_parts(&part, id, depth + 1, content, found, error);
        sip_message_free(&part);
    }
    return ok;
}

bool sip_read_part(const struct sip_message *message, struct bytes url, struct buffer *content, struct error *error)
{
    struct buffer id = {0};
    bool decoded = uri_unescape(&id, bytes_skip(url, strlen("cid:")));
    bool found = false;
    bool ok = buffer_check(&id, error) &&
              (!decoded || search_parts(message, buffer_bytes(&id), 0, content, &found, error)) &&
              (found || fail(error, REASON_NOT_FOUND, "no part of a SIP body here has that Content-ID (RFC 2392)")) &&
              (content->size > 0 || fail(error, REASON_INPUT_INVALID, "that part of the SIP body is empty"));
    buffer_free(&id);
    return ok;
}

void sip_add_field(struct bytes text, const struct sip_message *message, const char *name, struct bytes value,
                   struct buffer *out)
{
    size_t end = (size_t)(message->head.data - text.data) + message->head.size;
    struct bytes rest = message->head;
    size_t length = sip_take_line(&rest).size;
    struct bytes line_end = bytes_skip(bytes_take(message->head, message->head.size - rest.size), length);

    buffer_append(out, bytes_take(text, end));
    buffer_append(out, line_end);
    buffer_printf(out, "%.*s%s: ", BYTES_FORMAT(bytes_take(rest, indent_of(rest))), name);
    buffer_append(out, value);
    if (bytes_trim(bytes_skip(text, end)).size > 0) {
        buffer_append(out, bytes_skip(text, end));
        return;
    }
    buffer_append(out, line_end);
    buffer_append(out, line_end); /* the blank line, which pasting may have lost */
}

void sip_message_free(struct sip_message *message)
{
    buffer_free(&message->fields);
    *message = (struct sip_message){0};
}
