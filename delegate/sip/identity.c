#include "delegate/sip/identity.h"

#include "delegate/sip/syntax.h"
#include "policy/json/value.h"
#include "tnlist/base/limits.h"
#include "tnlist/base/text.h"

static bool read_parameter(struct bytes name, struct bytes value, struct identity *identity, struct error *error)
{
    struct bytes *known = bytes_is_any_case(name, "info")  ? &identity->info
                          : bytes_is_any_case(name, "alg") ? &identity->alg
                          : bytes_is_any_case(name, "ppt") ? &identity->ppt
                                                           : NULL;

    if (known == NULL)
        return true;
    if (known->data != NULL)
        return fail(error, REASON_IDENTITY_MALFORMED, "the parameter \"%.*s\" is repeated (RFC 3261 section 7.3.1)",
                    BYTES_FORMAT(name));
    *known = bytes_trim(sip_unwrap(value));
    return (known->size > 0 && text_is_graphic(*known) && known->data[0] != '<' && known->data[0] != '"') ||
           fail(error, REASON_IDENTITY_MALFORMED,
                "the parameter %.*s=%.*s is malformed; they read ;info=<URL>;alg=ES256;ppt=shaken (RFC 8224 section 4)",
                BYTES_FORMAT(name), BYTES_FORMAT(bytes_take(value, 200)));
}

static void append_without_space(struct buffer *out, struct bytes text)
{
    while (text.size > 0) {
        size_t length = 0;
        while (length < text.size && text.data[length] > ' ')
            length++;
        if (length == 0 && bytes_trim(bytes_take(text, 1)).size > 0)
            length = 1;
        buffer_append(out, bytes_take(text, length));
        text = bytes_skip(text, length > 0 ? length : 1);
    }
}

bool identity_parse(struct bytes value, struct identity *identity, struct error *error)
{
    struct bytes name;
    struct bytes content;

    if (value.size > LIMIT_TOKEN_SIZE)
        return fail(error, REASON_IDENTITY_MALFORMED, "the Identity value is over the limit of %zu KiB",
                    LIMIT_TOKEN_SIZE / KIB);
    append_without_space(&identity->token, bytes_split(&value, ';'));
    while (value.size > 0) {
        sip_take_parameter(&value, &name, &content);
        if (!read_parameter(name, content, identity, error))
            return false;
    }
    return buffer_check(&identity->token, error);
}

bool identity_is_compact(const struct identity *identity)
{
    return bytes_start_with(buffer_bytes(&identity->token), "..");
}

static bool check_parameter(const char *name, struct bytes value, const char *key, const struct passport *passport,
                            struct error *error)
{
    const char *signed_value = json_member_text(passport->jws.header, key);

    if (value.data == NULL || (signed_value != NULL && bytes_is(value, signed_value)))
        return true;
    return fail(error, REASON_HEADER_INVALID,
                "the Identity parameter %s is %.*s, but \"%s\" in the PASSporT is %.300s (RFC 8224 section 4.1)", name,
                BYTES_FORMAT(bytes_take(value, 300)), key, signed_value != NULL ? signed_value : "absent");
}

bool identity_check_agrees(const struct identity *identity, const struct passport *passport, struct error *error)
{
    const struct json_object *header = passport->jws.header;
    bool has_only_x5c = json_has(header, "x5c") && !json_has(header, "x5u");

    return (has_only_x5c || check_parameter("info", identity->info, "x5u", passport, error)) &&
           check_parameter("alg", identity->alg, "alg", passport, error) &&
           check_parameter("ppt", identity->ppt, "ppt", passport, error);
}

void identity_write_parameters(struct buffer *out, const char *info, enum passport_type type)
{
    buffer_append_text(out, ";info=<");
    buffer_append_text(out, info);
    buffer_append_text(out, ">;alg=ES256");
    if (type != PASSPORT_BASE) {
        buffer_append_text(out, ";ppt=");
        buffer_append_text(out, passport_type_names[type]);
    }
}

void identity_free(struct identity *identity)
{
    buffer_free(&identity->token);
    *identity = (struct identity){0};
}
