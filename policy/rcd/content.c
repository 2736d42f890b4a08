#include "policy/rcd/content.h"

#include <string.h>

#include "policy/json/pointer.h"
#include "policy/json/value.h"
#include "policy/json/write.h"
#include "policy/rcd/jcard.h"
#include "policy/uri.h"

enum {
    EXCERPT_SIZE = 200
};

bool rcd_add_link(struct strings *pointers, const char *pointer, struct error *error)
{
    if (pointers->count >= LIMIT_RCD_LINKS)
        return fail(error, REASON_CLAIM_INVALID, "the rich call data has more links than the limit of %d",
                    LIMIT_RCD_LINKS);
    return strings_add(pointers, bytes_of(pointer), error);
}

/* A name is text, whatever it looks like. */
static bool may_be_uri(const char *pointer)
{
    return !bytes_is(bytes_of(pointer), "/nam");
}

bool rcd_find_links(struct json_object *rcd, struct strings *pointers, struct error *error)
{
    struct strings keys = {0};
    struct buffer pointer = {0};
    bool ok = json_keys(rcd, &keys, error);

    for (size_t i = 0; ok && i < keys.count; i++) {
        buffer_truncate(&pointer, 0);
        json_pointer_append(&pointer, keys.items[i]);
        ok = buffer_check(&pointer, error);
        if (ok && may_be_uri(buffer_text(&pointer)) && uri_is_web(bytes_of(json_member_text(rcd, keys.items[i]))))
            ok = rcd_add_link(pointers, buffer_text(&pointer), error);
    }
    buffer_free(&pointer);
    strings_free(&keys);
    return ok && jcard_find_links(json_member(rcd, "jcd", json_type_array), "/jcd", pointers, error);
}

const char *rcd_pointer_within_jcl(const char *pointer)
{
    return bytes_start_with(bytes_of(pointer), "/jcl/") ? pointer + strlen("/jcl") : NULL;
}

bool rcd_inline_content(const char *pointer, struct json_object *value, struct buffer *content, struct error *error)
{
    if (may_be_uri(pointer) && uri_is_data(json_bytes(value))) {
        if (uri_decode_data(json_bytes(value), content, error))
            return true;
        buffer_truncate(content, 0); /* text that only begins like a URI */
    }
    json_write_value(content, NULL, value);
    return buffer_check(content, error);
}

bool rcdi_digest(struct json_object *rcdi, const char *pointer, struct rcd_digest *digest, struct error *error)
{
    return rcd_digest_parse(json_bytes(json_object_object_get(rcdi, pointer)), digest, error);
}

bool rcdi_matches_inline(struct json_object *rcdi, const char *pointer, struct json_object *value, bool *matches,
                         struct error *error)
{
    struct buffer content = {0};
    struct rcd_digest digest;
    bool ok = rcdi_digest(rcdi, pointer, &digest, error) && rcd_inline_content(pointer, value, &content, error) &&
              rcd_digest_matches(&digest, buffer_bytes(&content), matches, error);

    buffer_free(&content);
    return ok;
}

static bool fail_mismatch(const char *pointer, struct json_object *value, struct error *error)
{
    char excerpt[EXCERPT_SIZE];

    return json_excerpt(value, excerpt, sizeof excerpt, error) &&
           fail(error, REASON_RCDI_MISMATCH,
                "%.100s of \"rcd\" is %s, which does not have the digest that \"rcdi\" gives (RFC 9795 section 8.2)",
                pointer, excerpt);
}

static bool check_pointer(struct json_object *rcdi, struct json_object *rcd, const char *pointer, struct error *error)
{
    struct json_object *value;
    bool found;
    bool matches;

    if (!json_pointer_find(rcd, pointer, &value, &found, error))
        return false;
    if (!found)
        return fail(error, REASON_RCDI_MISMATCH,
                    "\"rcdi\" has a digest for %.100s, which is not in \"rcd\" (RFC 9795 section 6.1)", pointer);
    return rcdi_matches_inline(rcdi, pointer, value, &matches, error) &&
           (matches || fail_mismatch(pointer, value, error));
}

bool rcdi_check_beside_links(struct json_object *rcdi, const struct strings *pointers, struct json_object *rcd,
                             const struct strings *links, struct error *error)
{
    bool ok = true;

    for (size_t i = 0; ok && i < pointers->count; i++) {
        const char *pointer = pointers->items[i];
        ok = strings_contain(links, pointer) || (rcd_pointer_within_jcl(pointer) != NULL && json_has(rcd, "jcl")) ||
             check_pointer(rcdi, rcd, pointer, error);
    }
    return ok;
}

bool rcdi_check_inline(struct json_object *rcdi, struct json_object *rcd, struct error *error)
{
    struct strings pointers = {0};
    struct strings links = {0};
    bool ok = json_keys(rcdi, &pointers, error) && rcd_find_links(rcd, &links, error) &&
              rcdi_check_beside_links(rcdi, &pointers, rcd, &links, error);

    strings_free(&links);
    strings_free(&pointers);
    return ok;
}
