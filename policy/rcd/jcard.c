#include "policy/rcd/jcard.h"

#include <stdio.h>

#include "policy/json/parse.h"
#include "policy/json/value.h"
#include "policy/rcd/content.h"
#include "policy/uri.h"

#define BYTE_ORDER_MARK "\xef\xbb\xbf"

/* RFC 7095 section 3.3: a property is an array of these, and may have further values. */
enum {
    PROPERTY_NAME,
    PROPERTY_PARAMETERS,
    PROPERTY_TYPE,
    PROPERTY_VALUE,
};

static struct json_object *properties_of(struct json_object *jcard)
{
    return json_item(jcard, 1);
}

static bool part_is(struct json_object *property, size_t part, const char *text)
{
    return bytes_is_any_case(json_bytes(json_item(property, part)), text);
}

static bool is_media(struct json_object *property)
{
    return part_is(property, PROPERTY_NAME, "logo") || part_is(property, PROPERTY_NAME, "photo") ||
           part_is(property, PROPERTY_NAME, "sound");
}

/* A phone would load a logo whatever type the jCard gives it. */
static bool holds_uris(struct json_object *property)
{
    return part_is(property, PROPERTY_TYPE, "uri") || is_media(property);
}

static bool is_property(struct json_object *property)
{
    return json_length(property) > PROPERTY_VALUE && json_text(json_item(property, PROPERTY_NAME)) != NULL &&
           json_object_is_type(json_item(property, PROPERTY_PARAMETERS), json_type_object) &&
           json_text(json_item(property, PROPERTY_TYPE)) != NULL;
}

static bool values_are_strings(struct json_object *property)
{
    for (size_t i = PROPERTY_VALUE; i < json_length(property); i++)
        if (json_text(json_item(property, i)) == NULL)
            return false;
    return true;
}

bool jcard_check(struct json_object *jcard, struct error *error)
{
    struct json_object *properties = properties_of(jcard);

    if (json_length(jcard) != 2 || !bytes_is(json_bytes(json_item(jcard, 0)), "vcard") ||
        !json_object_is_type(properties, json_type_array))
        return fail(error, REASON_CLAIM_INVALID,
                    "a jCard has the form [\"vcard\", [properties]] (RFC 7095 section 3.2)");
    for (size_t i = 0; i < json_length(properties); i++) {
        struct json_object *property = json_item(properties, i);
        if (!is_property(property))
            return fail(error, REASON_CLAIM_INVALID,
                        "the jCard's property at /1/%zu does not have the form [\"name\", {}, \"type\", value] "
                        "(RFC 7095 section 3.3)",
                        i);
        if (holds_uris(property) && !values_are_strings(property))
            return fail(error, REASON_CLAIM_INVALID,
                        "the jCard's URI at /1/%zu is not a string (RFC 7095 section 3.5.2)", i);
    }
    return true;
}

bool jcard_parse(struct bytes body, struct json_object **jcard, struct error *error)
{
    if (bytes_start_with(body, BYTE_ORDER_MARK))
        body = bytes_skip(body, sizeof BYTE_ORDER_MARK - 1);
    return json_parse_message(body, jcard, error) && jcard_check(*jcard, error);
}

static bool vet_uri(struct json_object *property, struct json_object *value, struct error *error)
{
    struct bytes uri = json_bytes(value);
    struct buffer content = {0};

    if (uri_is_data(uri)) {
        bool ok = uri_decode_data(uri, &content, error);
        buffer_free(&content);
        return ok;
    }
    return uri_is_https(uri) || !(uri_is_web(uri) || is_media(property)) ||
           fail(error, REASON_RCD_INVALID,
                "\"%.200s\" is not an HTTPS URL, so no verifier could check its content (RFC 9795 section 6.1.3)",
                json_text(value));
}

bool jcard_vet(struct json_object *jcard, struct strings *warnings, struct error *error)
{
    struct json_object *properties = properties_of(jcard);
    struct json_object *first = json_item(properties, 0);
    bool has_name = false;

    for (size_t i = 0; i < json_length(properties); i++) {
        struct json_object *property = json_item(properties, i);
        has_name |= part_is(property, PROPERTY_NAME, "fn");
        for (size_t value = PROPERTY_VALUE; holds_uris(property) && value < json_length(property); value++)
            if (!vet_uri(property, json_item(property, value), error))
                return fail_in(error, "the jCard's \"%.64s\"", json_text(json_item(property, PROPERTY_NAME)));
    }
    return ((part_is(first, PROPERTY_NAME, "version") && part_is(first, PROPERTY_VALUE, "4.0")) ||
            add_warning(
                warnings, error,
                "the jCard does not begin with [\"version\", {}, \"text\", \"4.0\"] (RFC 7095 section 3.3.1.1)")) &&
           (has_name || add_warning(warnings, error, "the jCard has no \"fn\" property, the name that a phone shows"));
}

bool jcard_find_links(struct json_object *jcard, const char *prefix, struct strings *pointers, struct error *error)
{
    struct json_object *properties = properties_of(jcard);
    char pointer[64];

    for (size_t i = 0; i < json_length(properties); i++) {
        struct json_object *property = json_item(properties, i);
        for (size_t value = PROPERTY_VALUE; holds_uris(property) && value < json_length(property); value++) {
            if (!uri_is_web(json_bytes(json_item(property, value))))
                continue;
            snprintf(pointer, sizeof pointer, "%s/1/%zu/%zu", prefix, i, value);
            if (!rcd_add_link(pointers, pointer, error))
                return false;
        }
    }
    return true;
}
