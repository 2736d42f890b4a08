#include "policy/rcd/claims.h"

#include <string.h>

#include "policy/json/pointer.h"
#include "policy/json/value.h"
#include "policy/rcd/content.h"
#include "policy/rcd/jcard.h"
#include "policy/uri.h"
#include "tnlist/base/text.h"

#define fail_claim(error, ...) fail(error, REASON_CLAIM_INVALID, __VA_ARGS__)

static bool check_name(struct json_object *rcd, struct error *error)
{
    struct json_object *name = json_member(rcd, "nam", json_type_string);

    if (name == NULL)
        return fail_claim(error, "\"rcd\" needs \"nam\", the display name, as a string; it may be empty "
                                 "(RFC 9795 section 5.1.1)");
    return text_is_plain(json_bytes(name)) ||
           fail_claim(error, "\"nam\" holds a line break or other control character (RFC 9795 section 5.1.1)");
}

static bool check_number(struct json_object *rcd, struct error *error)
{
    const char *number = json_member_text(rcd, "apn");

    if (number == NULL)
        return fail_claim(error, "\"apn\" is not a string; write the number in quotes (RFC 9795 section 5.1.2)");
    return (number[0] != '\0' && number[strspn(number, "0123456789*#")] == '\0') ||
           fail_claim(error,
                      "\"apn\" is \"%.64s\", not a canonical number; write it like \"12025550100\", without \"+\" or "
                      "separators (RFC 9795 section 5.1.2)",
                      number);
}

static bool check_url(struct json_object *rcd, const char *key, const char *section, struct error *error)
{
    const char *url = json_member_text(rcd, key);

    if (url == NULL)
        return fail_claim(error, "\"%s\" is not a string that holds an HTTPS URL (RFC 9795 section %s)", key, section);
    return uri_is_https(bytes_of(url)) ||
           fail_claim(error,
                      "\"%s\" is \"%.200s\", not an HTTPS URL in ASCII without spaces or a user name "
                      "(RFC 9795 section %s)",
                      key, url, section);
}

static bool check_icon(struct json_object *rcd, struct error *error)
{
    struct bytes uri = bytes_of(json_member_text(rcd, "icn"));
    struct buffer image = {0};

    if (!uri_is_data(uri))
        return check_url(rcd, "icn", "5.1.3", error);

    bool ok = uri_decode_data(uri, &image, error) || fail_as(error, REASON_CLAIM_INVALID, "\"icn\"");
    buffer_free(&image);
    return ok;
}

static bool check_link_count(struct json_object *rcd, struct error *error)
{
    struct strings links = {0};
    bool ok = rcd_find_links(rcd, &links, error);

    strings_free(&links);
    return ok;
}

bool rcd_check(struct json_object *rcd, struct error *error)
{
    if (!json_object_is_type(rcd, json_type_object))
        return fail_claim(error, "\"rcd\" is not an object like {\"nam\": \"Example Bank\"} (RFC 9795 section 5.1)");
    if (json_has(rcd, "jcd") && json_has(rcd, "jcl"))
        return fail_claim(error,
                          "\"rcd\" has both \"jcd\" and \"jcl\", and may have only one (RFC 9795 section 5.1.4)");
    return check_name(rcd, error) && (!json_has(rcd, "apn") || check_number(rcd, error)) &&
           (!json_has(rcd, "icn") || check_icon(rcd, error)) &&
           (!json_has(rcd, "jcl") || check_url(rcd, "jcl", "5.1.5", error)) &&
           (!json_has(rcd, "jcd") || jcard_check(json_object_object_get(rcd, "jcd"), error) ||
            fail_in(error, "\"jcd\"")) &&
           check_link_count(rcd, error);
}

static bool check_entry(struct json_object *rcdi, const char *pointer, struct error *error)
{
    struct rcd_digest digest;

    if (!json_pointer_is_valid(pointer))
        return fail_claim(
            error, "\"rcdi\" has the key \"%.100s\", not a JSON pointer like \"/nam\" (RFC 9795 section 6)", pointer);
    return rcdi_digest(rcdi, pointer, &digest, error) || fail_in(error, "the \"rcdi\" digest of %.100s", pointer);
}

bool rcdi_check(struct json_object *rcdi, struct error *error)
{
    struct strings pointers = {0};

    if (!json_object_is_type(rcdi, json_type_object))
        return fail_claim(error, "\"rcdi\" is not an object (RFC 9795 section 6)");

    bool ok = json_keys(rcdi, &pointers, error);
    for (size_t i = 0; ok && i < pointers.count; i++)
        ok = check_entry(rcdi, pointers.items[i], error);
    strings_free(&pointers);
    return ok;
}

bool rcd_check_claims(struct json_object *claims, bool ppt_is_rcd, struct error *error)
{
    bool has_rcd = json_has(claims, "rcd");

    if (json_has(claims, "rcdi") && !has_rcd)
        return fail_claim(error, "there is an \"rcdi\" claim but no \"rcd\" (RFC 9795 section 6)");
    if (ppt_is_rcd && !has_rcd && !json_has(claims, "crn"))
        return fail_claim(error, "an \"rcd\" PASSporT needs an \"rcd\" or a \"crn\" claim (RFC 9795 section 8)");
    if (json_has(claims, "crn") && json_member_text(claims, "crn") == NULL)
        return fail_claim(error, "\"crn\" is not a string, or holds a NUL (RFC 9795 section 7)");
    return (!has_rcd || rcd_check(json_object_object_get(claims, "rcd"), error)) &&
           (!json_has(claims, "rcdi") || rcdi_check(json_object_object_get(claims, "rcdi"), error));
}
