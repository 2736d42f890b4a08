#include "delegate/sip/call.h"

#include <stdlib.h>
#include <string.h>

#include "delegate/passport/party.h"
#include "delegate/sip/syntax.h"
#include "tnlist/base/limits.h"
#include "tnlist/base/text.h"

#define FINGERPRINT_PREFIX "a=fingerprint:"
#define ASSERTED_IDENTITY "P-Asserted-Identity"

/* The base64url of "{" and a quote or white space. */
static bool starts_as_object(struct bytes text)
{
    return bytes_start_with(text, "ey") || bytes_start_with(text, "ew");
}

/* Its header or its payload looks like JSON; a compact form has only its dots. */
static bool starts_as_token(struct bytes text)
{
    struct bytes first = bytes_split(&text, ';');

    first = bytes_skip(first, bytes_start_with(first, "\""));

    struct bytes payload = first;
    struct bytes header = bytes_split(&payload, '.');
    return bytes_start_with(first, "..") ||
           (header.size < first.size && !bytes_contain(first, ":") &&
            (starts_as_object(header) || (text_is_graphic(header) && bytes_start_with(payload, "eyJ"))));
}

static bool has_identity_field(struct bytes text)
{
    struct bytes value;

    while (text.size > 0) {
        struct bytes line = sip_take_line(&text);
        if (bytes_contain(line, ":") && sip_next_field(&line, "Identity", &value))
            return true;
    }
    return false;
}

enum call_form call_recognize(struct bytes text)
{
    text = bytes_trim(text);
    if (starts_as_token(text))
        return bytes_contain(text, ";") ? CALL_IDENTITY_VALUE : CALL_TOKEN;
    if (sip_find_start(text).size > 0)
        return CALL_SIP_REQUEST;
    return has_identity_field(text) ? CALL_IDENTITY_HEADERS : CALL_UNKNOWN;
}

/* Adds the comma-separated values of one field. An empty field is one empty value. */
static bool add_values(struct strings *values, struct bytes field, struct error *error)
{
    do {
        if (!strings_add(values, sip_split(&field, ','), error))
            return false;
    } while (field.size > 0);
    return true;
}

static bool read_list(const struct sip_message *message, const char *name, struct strings *values, struct error *error)
{
    struct bytes fields = buffer_bytes(&message->fields);
    struct bytes field;

    while (sip_next_field(&fields, name, &field))
        if (!add_values(values, field, error))
            return false;
    return true;
}

static bool read_address(const struct call *call, const char *name, struct bytes field, struct buffer *display_name,
                         char **party, struct error *error)
{
    struct bytes quoted;
    struct bytes uri;

    if (!sip_read_address(field, &quoted, &uri))
        return fail(error, REASON_INPUT_INVALID, "%s is not one address: %.*s (RFC 3261 section 20.10)", name,
                    BYTES_FORMAT(bytes_take(field, 200)));
    if (display_name != NULL)
        sip_unquote(display_name, quoted);
    return party_from_uri(uri, &call->dialling, party, error) || fail_in(error, "%s", name);
}

static bool read_party(const struct call *call, const char *name, struct buffer *display_name, char **party,
                       struct error *error)
{
    struct bytes fields = buffer_bytes(&call->message.fields);
    struct bytes field;
    struct bytes second;

    if (!sip_next_field(&fields, name, &field))
        return call->form != CALL_SIP_REQUEST ||
               fail(error, REASON_INPUT_INVALID, "it has no %s header (RFC 3261 section 8.1.1)", name);
    if (sip_next_field(&fields, name, &second))
        return fail(error, REASON_INPUT_INVALID, "it has two %s headers (RFC 3261 section 7.3.1)", name);
    return read_address(call, name, field, display_name, party, error);
}

static bool is_same_party(const char *party, const char *other)
{
    return other != NULL && strcmp(party, other) == 0;
}

/* Proxies repeat the header, so a party that is there already does not count again. */
static bool add_asserted(struct call *call, struct bytes value, struct error *error)
{
    struct buffer name = {0};
    char *party = NULL;
    char **place = call->asserted == NULL ? &call->asserted : &call->also_asserted;
    bool ok = read_address(call, ASSERTED_IDENTITY, value, &name, &party, error) && buffer_check(&name, error) &&
              (name.size == 0 || strings_add(&call->asserted_names, buffer_bytes(&name), error));

    if (ok && !is_same_party(party, call->asserted) && !is_same_party(party, call->also_asserted)) {
        ok = *place == NULL ||
             fail(error, REASON_INPUT_INVALID, ASSERTED_IDENTITY " has more than two values (RFC 3325 section 9.1)");
        if (ok) {
            *place = party;
            party = NULL;
        }
    }
    free(party);
    buffer_free(&name);
    return ok;
}

static bool read_asserted(struct call *call, struct error *error)
{
    struct strings values = {0};
    bool ok = read_list(&call->message, ASSERTED_IDENTITY, &values, error);

    for (size_t i = 0; ok && i < values.count; i++)
        ok = add_asserted(call, bytes_of(values.items[i]), error);
    if (!party_is_number(bytes_of(call->asserted)) && party_is_number(bytes_of(call->also_asserted))) {
        char *number = call->also_asserted;
        call->also_asserted = call->asserted;
        call->asserted = number;
    }
    strings_free(&values);
    return ok;
}

static bool read_call_reason(struct call *call, struct error *error)
{
    struct strings values = {0};
    bool ok = read_list(&call->message, "Call-Info", &values, error);

    for (size_t i = 0; ok && i < values.count && call->call_reason.size == 0; i++)
        sip_unquote(&call->call_reason, sip_parameter(bytes_of(values.items[i]), "call-reason"));
    strings_free(&values);
    return ok && buffer_check(&call->call_reason, error);
}

static int compare_texts(const void *left, const void *right)
{
    return strcmp(*(char *const *)left, *(char *const *)right);
}

/* RFC 8225 section 5.2.2. The whole body is searched, so that no Content-Type or multipart nesting can hide one. */
static bool read_fingerprints(struct call *call, struct error *error)
{
    struct buffer entry = {0};
    bool ok = true;

    for (struct bytes rest = call->message.body; ok && rest.size > 0;) {
        struct bytes line = bytes_trim(sip_take_line(&rest));
        if (!bytes_start_with_any_case(line, FINGERPRINT_PREFIX))
            continue;
        line = bytes_trim(bytes_skip(line, strlen(FINGERPRINT_PREFIX)));
        buffer_truncate(&entry, 0);
        buffer_append(&entry, bytes_split(&line, ' '));
        buffer_append_byte(&entry, ' ');
        while (line.size > 0)
            buffer_append(&entry, bytes_trim(bytes_split(&line, ':')));
        ok = buffer_check(&entry, error) &&
             (strlen(buffer_text(&entry)) == entry.size ||
              fail(error, REASON_INPUT_INVALID, "a fingerprint in the SDP has a NUL character")) &&
             strings_add(&call->fingerprints, buffer_bytes(&entry), error);
    }
    buffer_free(&entry);
    if (call->fingerprints.count > 1)
        qsort(call->fingerprints.items, call->fingerprints.count, sizeof(char *), compare_texts);
    return ok;
}

static bool read_signalling(struct call *call, struct error *error)
{
    return read_list(&call->message, "Identity", &call->identities, error) &&
           read_party(call, "From", &call->display_name, &call->from, error) &&
           buffer_check(&call->display_name, error) && read_party(call, "To", NULL, &call->to, error) &&
           read_asserted(call, error) && read_call_reason(call, error) &&
           read_list(&call->message, "Resource-Priority", &call->priorities, error) && read_fingerprints(call, error);
}

static bool read_request(struct bytes text, struct call *call, struct error *error)
{
    return (sip_parse_request(text, &call->message, error) && read_signalling(call, error) &&
            (party_from_uri(call->message.request_uri, &call->dialling, &call->target, error) ||
             fail_in(error, "the Request-URI"))) ||
           fail_as(error, REASON_IDENTITY_MALFORMED, "the SIP request does not parse");
}

static bool read_headers(struct bytes text, struct call *call, struct error *error)
{
    for (struct bytes rest = text; rest.size > 0 && bytes_trim(sip_take_line(&rest)).size == 0;)
        text = rest;
    return (sip_parse_fields(text, &call->message, error) && read_signalling(call, error) &&
            (!has_identity_field(call->message.body) ||
             fail(error, REASON_INPUT_INVALID, "an Identity header follows a blank line, which ends the headers"))) ||
           fail_as(error, REASON_IDENTITY_MALFORMED, "the header fields do not parse");
}

static bool has_line_end(struct bytes text)
{
    return memchr(text.data, '\n', text.size) != NULL || memchr(text.data, '\r', text.size) != NULL;
}

/* A wrapped token goes on over several lines, but does not begin again. */
static bool has_second_token(struct bytes text)
{
    struct bytes first = sip_take_line(&text);

    bytes_split(&first, '.');
    bytes_split(&first, '.');
    return first.size > 0 && starts_as_token(bytes_trim(text));
}

static bool read_value(struct bytes text, struct call *call, struct error *error)
{
    if (memchr(text.data, '\0', text.size) != NULL)
        return fail(error, REASON_IDENTITY_MALFORMED, "the Identity value has a NUL character (RFC 8224 section 4)");
    if (has_line_end(text) && has_second_token(text))
        return fail(error, REASON_IDENTITY_MALFORMED,
                    "there are several tokens, one a line; use --batch if each is a call, or put \"Identity:\" "
                    "before each if they belong to one");
    return add_values(&call->identities, sip_unwrap(text), error);
}

static bool read_form(struct bytes text, struct call *call, struct error *error)
{
    switch (call->form) {
    case CALL_SIP_REQUEST:
        return read_request(text, call, error);
    case CALL_IDENTITY_HEADERS:
        return read_headers(text, call, error);
    case CALL_TOKEN:
    case CALL_IDENTITY_VALUE:
        return read_value(bytes_trim(text), call, error);
    case CALL_UNKNOWN:
        break;
    }
    text = bytes_trim(text);
    return text.size == 0 || fail(error, REASON_IDENTITY_MALFORMED,
                                  "\"%.*s\" does not begin a token, an Identity value or header, or a SIP request",
                                  BYTES_FORMAT(bytes_take(text, 40)));
}

bool call_read(struct bytes text, struct call *call, struct error *error)
{
    if (text.size > LIMIT_SIP_MESSAGE_SIZE)
        return fail(error, REASON_IDENTITY_MALFORMED, "the input is over the limit of %zu MiB for a SIP message",
                    LIMIT_SIP_MESSAGE_SIZE / MIB);
    call->form = call_recognize(text);
    return read_form(text, call, error) &&
           (call->identities.count <= LIMIT_IDENTITY_HEADERS ||
            fail(error, REASON_IDENTITY_MALFORMED, "there are %zu Identity headers, over the limit of %d",
                 call->identities.count, LIMIT_IDENTITY_HEADERS));
}

const char *call_caller(const struct call *call, bool prefer_from)
{
    return call->asserted == NULL || (prefer_from && call->from != NULL) ? call->from : call->asserted;
}

void call_free(struct call *call)
{
    strings_free(&call->identities);
    sip_message_free(&call->message);
    free(call->from);
    free(call->asserted);
    free(call->also_asserted);
    free(call->to);
    free(call->target);
    buffer_free(&call->display_name);
    strings_free(&call->asserted_names);
    buffer_free(&call->call_reason);
    strings_free(&call->fingerprints);
    strings_free(&call->priorities);
    *call = (struct call){0};
}
