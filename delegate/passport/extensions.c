#include "delegate/passport/extensions.h"

#include <ctype.h>
#include <string.h>

#include "policy/json/value.h"
#include "tnlist/base/text.h"

static bool is_uuid(const char *text)
{
    static const char shape[] = "xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx";

    if (strlen(text) != strlen(shape))
        return false;
    for (size_t i = 0; shape[i] != '\0'; i++)
        if (shape[i] == 'x' ? !isxdigit((unsigned char)text[i]) : text[i] != '-')
            return false;
    return true;
}

static bool check_shaken(struct json_object *json, struct strings *warnings, struct error *error)
{
    const char *attest = json_member_text(json, "attest");
    const char *origid = json_member_text(json, "origid");

    if (attest == NULL)
        return fail(error, REASON_CLAIM_INVALID,
                    "a shaken PASSporT needs \"attest\", which is \"A\", \"B\" or \"C\" (RFC 8588 section 4)");
    if (strlen(attest) != 1 || strchr("ABC", attest[0]) == NULL)
        return fail(error, REASON_CLAIM_INVALID,
                    "\"attest\" is \"%.64s\", not \"A\", \"B\" or \"C\" (RFC 8588 section 4)", attest);
    if (origid == NULL || origid[0] == '\0')
        return fail(error, REASON_CLAIM_INVALID, "a shaken PASSporT needs \"origid\", a UUID (RFC 8588 section 5)");
    return is_uuid(origid) ||
           add_warning(warnings, error, "\"origid\" is \"%.64s\", which is not a UUID (RFC 8588 section 5)", origid);
}

static bool check_div(struct json_object *json, struct error *error)
{
    return !json_has(json, "opt") ||
           fail(error, REASON_CLAIM_INVALID, "a div PASSporT has no \"opt\"; a div-o one does (RFC 8946 section 3)");
}

static bool check_div_o(struct json_object *json, struct error *error)
{
    const char *original = json_member_text(json, "opt");

    return (original != NULL && text_is_graphic(bytes_of(original)) && original[0] != '.' &&
            strchr(original, ';') == NULL) ||
           fail(error, REASON_CLAIM_INVALID,
                "a div-o PASSporT needs \"opt\", the original PASSporT in full form (RFC 8946 section 6)");
}

/* RFC 4412 section 3.1: "namespace.priority". */
static bool is_r_value(struct bytes text)
{
    struct bytes priority = text;
    struct bytes namespace = bytes_split(&priority, '.');

    return text_is_graphic(text) && namespace.size > 0 && priority.size > 0 && !bytes_contain(priority, ".") &&
           !bytes_contain(text, ",");
}

static bool check_rph(struct json_object *json, struct error *error)
{
    struct json_object *values = json_member(json_object_object_get(json, "rph"), "auth", json_type_array);
    bool is_emergency = false;

    if (json_length(values) == 0)
        return fail(error, REASON_CLAIM_INVALID,
                    "an rph PASSporT needs \"rph\", such as {\"auth\":[\"ets.0\"]} (RFC 8443 section 3)");
    for (size_t i = 0; i < json_length(values); i++) {
        struct bytes value = json_bytes(json_item(values, i));
        if (!is_r_value(value))
            return fail(error, REASON_CLAIM_INVALID,
                        "\"rph\" has \"%.*s\", not a namespace and a priority such as \"ets.0\" (RFC 8443 section 3)",
                        BYTES_FORMAT(bytes_take(value, 64)));
        is_emergency |= bytes_start_with_any_case(value, "esnet.");
    }
    return !json_has(json, "sph") ||
           (is_emergency && bytes_is(bytes_of(json_member_text(json, "sph")), "psap-callback")) ||
           fail(error, REASON_CLAIM_INVALID,
                "\"sph\" can only be \"psap-callback\", beside an esnet value in \"rph\" (RFC 9027 section 4)");
}

bool extensions_check_claims(struct json_object *json, enum passport_type type, struct strings *warnings,
                             struct error *error)
{
    switch (type) {
    case PASSPORT_SHAKEN:
        return check_shaken(json, warnings, error);
    case PASSPORT_DIV:
        return check_div(json, error);
    case PASSPORT_DIV_O:
        return check_div_o(json, error);
    case PASSPORT_RPH:
        return check_rph(json, error);
    default:
        return true;
    }
}
