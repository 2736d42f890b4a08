#include "delegate/jws/jws.h"

#include "policy/json/parse.h"
#include "policy/json/value.h"
#include "tnlist/base/encoding.h"

static bool decode_part(const char *name, struct bytes text, struct buffer *out, struct error *error)
{
    bool decoded = base64_decode(out, text, BASE64_URL);

    return buffer_check(out, error) &&
           (decoded || fail(error, REASON_INPUT_INVALID, "the %s is not base64url%s (RFC 7515 section 2)", name,
                            bytes_contain(text, "=") ? ", which has no \"=\" padding" : ""));
}

static bool parse_object(const char *name, struct bytes text, struct json_object **object, struct error *error)
{
    if (!json_parse_message(text, object, error))
        return fail_as(error, REASON_INPUT_INVALID, "the %s", name);
    return json_object_is_type(*object, json_type_object) ||
           fail(error, REASON_INPUT_INVALID, "the %s is not a JSON object (RFC 7519 section 7.2)", name);
}

bool jws_parse_parts(struct bytes header, struct bytes payload, struct bytes signature, struct jws *jws,
                     struct error *error)
{
    struct buffer json = {0};

    buffer_append(&jws->signing_input, header);
    buffer_append_byte(&jws->signing_input, '.');
    buffer_append(&jws->signing_input, payload);

    bool ok = buffer_check(&jws->signing_input, error) && decode_part("header", header, &json, error) &&
              parse_object("header", buffer_bytes(&json), &jws->header, error) &&
              decode_part("payload", payload, &jws->payload, error) &&
              decode_part("signature", signature, &jws->signature, error);
    buffer_free(&json);
    return ok;
}

bool jws_parse(struct bytes text, struct jws *jws, struct error *error)
{
    size_t parts = 1;

    for (struct bytes rest = text; rest.size > 0;) {
        size_t before = rest.size;
        parts += bytes_split(&rest, '.').size < before;
    }
    if (parts != 3)
        return fail(error, REASON_INPUT_INVALID,
                    "a token has three parts with dots between them, and this has %zu (RFC 7515 section 7.1)", parts);

    struct bytes header = bytes_split(&text, '.');
    struct bytes payload = bytes_split(&text, '.');
    return jws_parse_parts(header, payload, text, jws, error);
}

bool jws_read_claims(const struct jws *jws, struct json_object **claims, struct error *error)
{
    return parse_object("payload", buffer_bytes(&jws->payload), claims, error);
}

bool jws_read_x5c(const struct jws *jws, struct buffer *der, struct error *error)
{
    struct json_object *x5c = json_member(jws->header, "x5c", json_type_array);
    size_t count = json_length(x5c);
    bool decoded = count > 0;

    for (size_t i = 0; decoded && i < count; i++) {
        struct bytes text = json_bytes(json_item(x5c, i));
        decoded = text.size > 0 && base64_decode(der, text, BASE64_PADDED);
    }
    return buffer_check(der, error) &&
           (decoded || fail(error, REASON_HEADER_INVALID,
                            "\"x5c\" is not an array of certificates in base64 (RFC 7515 section 4.1.6)"));
}

bool jws_check_header(const struct jws *jws, struct error *error)
{
    const char *algorithm = json_member_text(jws->header, "alg");

    if (algorithm == NULL)
        return fail(error, REASON_HEADER_INVALID, "the header has no \"alg\" string (RFC 7515 section 4.1.1)");
    if (!bytes_is(bytes_of(algorithm), "ES256"))
        return fail(error, REASON_HEADER_INVALID, "\"alg\" is \"%.64s\", and only ES256 is accepted", algorithm);
    return !json_has(jws->header, "crit") ||
           fail(error, REASON_HEADER_INVALID,
                "the header has \"crit\", and we know no extension that it could name (RFC 7515 section 4.1.11)");
}

bool jws_verify(const struct jws *jws, gnutls_pubkey_t key, struct error *error)
{
    return jws_check_header(jws, error) &&
           es256_verify(key, buffer_bytes(&jws->signing_input), buffer_bytes(&jws->signature), error);
}

void jws_write_signing_input(struct buffer *out, struct bytes header, struct bytes payload)
{
    base64_encode(out, header, BASE64_URL);
    buffer_append_byte(out, '.');
    base64_encode(out, payload, BASE64_URL);
}

bool jws_write_signature(const struct private_key *key, struct bytes signing_input, struct buffer *out,
                         struct error *error)
{
    uint8_t signature[ES256_SIGNATURE_SIZE];

    if (!es256_sign(key, signing_input, signature, error))
        return false;
    buffer_append_byte(out, '.');
    base64_encode(out, (struct bytes){signature, sizeof signature}, BASE64_URL);
    return buffer_check(out, error);
}

bool jws_sign(const struct private_key *key, struct bytes header, struct bytes payload, struct buffer *out,
              struct error *error)
{
    size_t start = out->size;

    jws_write_signing_input(out, header, payload);
    return buffer_check(out, error) && jws_write_signature(key, bytes_skip(buffer_bytes(out), start), out, error);
}

void jws_free(struct jws *jws)
{
    buffer_free(&jws->signing_input);
    json_object_put(jws->header);
    buffer_free(&jws->payload);
    buffer_free(&jws->signature);
    *jws = (struct jws){0};
}
