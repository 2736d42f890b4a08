#include "delegate/passport/passport.h"

#include "policy/json/value.h"
#include "policy/json/write.h"
#include "tnlist/base/limits.h"

const char *const passport_type_names[] = {
    [PASSPORT_BASE] = "base",   [PASSPORT_SHAKEN] = "shaken", [PASSPORT_RCD] = "rcd",       [PASSPORT_DIV] = "div",
    [PASSPORT_DIV_O] = "div-o", [PASSPORT_RPH] = "rph",       [PASSPORT_TYPE_COUNT] = NULL,
};

bool passport_type_parse(struct bytes ppt, enum passport_type *type, struct error *error)
{
    for (enum passport_type known = PASSPORT_SHAKEN; known < PASSPORT_TYPE_COUNT; known++) {
        if (bytes_is(ppt, passport_type_names[known])) {
            *type = known;
            return true;
        }
    }
    return fail(error, REASON_PPT_UNSUPPORTED,
                "\"ppt\" is \"%.*s\", and we know only shaken, rcd, div, div-o and rph (RFC 8225 section 8.1)",
                BYTES_FORMAT(bytes_take(ppt, 64)));
}

bool passport_type_diverts(enum passport_type type)
{
    return type == PASSPORT_DIV || type == PASSPORT_DIV_O;
}

bool passport_parse(struct bytes token, struct passport *passport, struct error *error)
{
    if (token.size > LIMIT_TOKEN_SIZE)
        return fail(error, REASON_IDENTITY_MALFORMED, "the token is over the limit of %zu KiB", LIMIT_TOKEN_SIZE / KIB);
    return (jws_parse(token, &passport->jws, error) && jws_read_claims(&passport->jws, &passport->claims, error)) ||
           fail_as(error, REASON_IDENTITY_MALFORMED, "the PASSporT does not parse");
}

static bool check_typ(const struct json_object *header, bool legacy, struct error *error)
{
    struct bytes typ = bytes_of(json_member_text(header, "typ"));
    bool is_draft = bytes_start_with(typ, "passport");

    if (bytes_is(typ, "passport") || (is_draft && legacy))
        return true;
    if (typ.data == NULL)
        return fail(error, REASON_HEADER_INVALID, "the header has no \"typ\" string (RFC 8225 section 4.1)");
    return fail(error, REASON_HEADER_INVALID, "\"typ\" is \"%.64s\", not \"passport\" (RFC 8225 section 4.1)%s",
                (const char *)typ.data, is_draft ? LEGACY_HINT : "");
}

static bool check_optional_text(const struct json_object *header, const char *key, struct error *error)
{
    return !json_has(header, key) || json_member_text(header, key) != NULL ||
           fail(error, REASON_HEADER_INVALID, "\"%s\" in the header is not a string (RFC 8225 section 4)", key);
}

bool passport_check_header(const struct passport *passport, bool legacy, enum passport_type *type, struct error *error)
{
    const struct json_object *header = passport->jws.header;
    const char *ppt = json_member_text(header, "ppt");

    *type = PASSPORT_BASE;
    return (ppt == NULL || passport_type_parse(bytes_of(ppt), type, error)) &&
           check_optional_text(header, "ppt", error) && check_typ(header, legacy, error) &&
           jws_check_header(&passport->jws, error) && check_optional_text(header, "x5u", error);
}

static void write_x5c(struct buffer *json, const struct chain *chain)
{
    json_begin_array(json, "x5c");
    for (size_t i = 0; i < chain->count; i++)
        json_write_base64(json, NULL, chain->items[i].der, BASE64_PADDED);
    json_end_array(json);
}

void passport_write_header(struct buffer *json, enum passport_type type, const char *x5u, const struct chain *x5c)
{
    json_begin_object(json, NULL);
    json_write_text(json, "alg", "ES256");
    if (type != PASSPORT_BASE)
        json_write_text(json, "ppt", passport_type_names[type]);
    json_write_text(json, "typ", "passport");
    if (x5c != NULL)
        write_x5c(json, x5c);
    if (x5u != NULL)
        json_write_text(json, "x5u", x5u);
    json_end_object(json);
}

void passport_free(struct passport *passport)
{
    jws_free(&passport->jws);
    json_object_put(passport->claims);
    passport->claims = NULL;
}
