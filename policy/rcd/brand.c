#include "policy/rcd/brand.h"

#include <stdlib.h>
#include <string.h>
#include <uninorm.h>

#include "policy/json/pointer.h"
#include "policy/json/value.h"
#include "policy/json/write.h"
#include "policy/rcd/claims.h"
#include "policy/rcd/jcard.h"
#include "policy/rcd/pinned.h"
#include "policy/uri.h"
#include "tnlist/base/array.h"
#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"
#include "tnlist/base/suggest.h"
#include "tnlist/base/text.h"

/* What base64url leaves of a token, less room for the header, the other claims and the signature. */
#define LARGEST_BRAND (LIMIT_TOKEN_SIZE / 4 * 3 - 8 * KIB)

static const char *const known_keys[] = {"nam", "apn", "icn", "jcd", "jcl"};

static const struct {
    const char *key;
    const char *advice;
} mistaken_keys[] = {
    {"rcd", "give the object inside it alone"},
    {"rcdi", "the digests are computed for you"},
    {"crn", "a call reason is a claim of its own, given with --crn"},
    {"logo", "did you mean \"icn\"?"},
    {"icon", "did you mean \"icn\"?"},
};

struct vetting {
    const struct rcd_source *source;
    enum rcd_algorithm algorithm;
    struct brand *brand;
    struct json_object *rcdi;
    struct strings links;
    struct json_object *linked_jcard;
    struct strings *warnings;
};

static bool check_key(const char *key, struct error *error)
{
    struct suggestion suggestion = {.typed = key};

    for (size_t i = 0; i < COUNT_OF(known_keys); i++) {
        if (strcmp(key, known_keys[i]) == 0)
            return true;
        suggestion_offer(&suggestion, known_keys[i]);
    }
    for (size_t i = 0; i < COUNT_OF(mistaken_keys); i++)
        if (strcmp(key, mistaken_keys[i].key) == 0)
            return fail(error, REASON_RCD_INVALID, "\"%s\" is not a key of \"rcd\" (RFC 9795 section 5.1); %s", key,
                        mistaken_keys[i].advice);
    if (suggestion.best != NULL)
        return fail(error, REASON_RCD_INVALID,
                    "\"%s\" is not a key of \"rcd\" (RFC 9795 section 5.1); did you mean \"%s\"?", key,
                    suggestion.best);
    return fail(error, REASON_RCD_INVALID,
                "\"%.100s\" is not a key of \"rcd\" (RFC 9795 section 5.1); use nam, apn, icn, jcd or jcl", key);
}

static bool check_keys(struct json_object *rcd, struct error *error)
{
    struct strings keys = {0};
    bool ok = json_keys(rcd, &keys, error);

    for (size_t i = 0; ok && i < keys.count; i++)
        ok = check_key(keys.items[i], error);
    strings_free(&keys);
    return ok;
}

static bool check_size(struct json_object *rcd, struct error *error)
{
    struct buffer json = {0};
    char limit[SIZE_TEXT_SIZE];

    json_write_value(&json, NULL, rcd);
    bool ok = buffer_check(&json, error) &&
              (json.size <= LARGEST_BRAND ||
               fail(error, REASON_RCD_INVALID,
                    "the brand takes %zu bytes, which a PASSporT within the limit of %s cannot carry; link to its "
                    "images or its jCard",
                    json.size, size_format(LIMIT_TOKEN_SIZE, limit)));
    buffer_free(&json);
    return ok;
}

static bool is_composed(struct bytes text)
{
    uint8_t room[256];
    size_t size = sizeof room;
    uint8_t *composed = u8_normalize(UNINORM_NFC, text.data, text.size, room, &size);
    bool is_same = composed == NULL || bytes_equal(text, (struct bytes){composed, size});

    if (composed != room)
        free(composed);
    return is_same;
}

/* Whoever vets a name has to see all of it, since a call must match it byte for byte. */
static bool warn_of_unseen(struct json_object *rcd, struct strings *warnings, struct error *error)
{
    struct bytes name = bytes_of(json_member_text(rcd, "nam"));
    const struct {
        bool applies;
        const char *fault;
    } unseen[] = {
        {!text_is_inert(name), "changes the direction of writing"},
        {bytes_trim(name).size < name.size, "begins or ends with a space"},
        {bytes_contain(name, "\u00a0"), "has a no-break space"},
        {bytes_contain(name, "\u200b") || bytes_contain(name, "\ufeff"), "has a space of no width"},
        {!is_composed(name), "has an accent as a character of its own (it is not in Unicode's form NFC)"},
    };
    bool ok = true;

    for (size_t i = 0; ok && i < COUNT_OF(unseen); i++)
        ok = !unseen[i].applies ||
             add_warning(warnings, error, "the name \"%.*s\" %s", BYTES_FORMAT(bytes_take(name, 200)), unseen[i].fault);
    return ok;
}

static bool check_data_icon(struct json_object *rcd, struct error *error)
{
    struct bytes icon = bytes_of(json_member_text(rcd, "icn"));

    return !uri_is_data(icon) ||
           (bytes_start_with_any_case(icon, "data:image/") && bytes_find(icon, ",") + 1 < icon.size) ||
           fail(error, REASON_RCD_INVALID,
                "\"icn\" is a data: URI that is empty or not of an image/ type (RFC 9795 section 6.1.2)");
}

/* What would make a PASSporT's claim invalid makes a brand invalid. */
static bool blame_brand(struct error *error)
{
    if (error->reason == REASON_CLAIM_INVALID || error->reason == REASON_INPUT_INVALID)
        error->reason = REASON_RCD_INVALID;
    return false;
}

static bool check_brand(struct json_object *rcd, struct strings *warnings, struct error *error)
{
    return (check_keys(rcd, error) && rcd_check(rcd, error) && check_data_icon(rcd, error) && check_size(rcd, error) &&
            warn_of_unseen(rcd, warnings, error) &&
            (!json_has(rcd, "jcd") || jcard_vet(json_object_object_get(rcd, "jcd"), warnings, error))) ||
           blame_brand(error);
}

/* Gets each URL once, so that two links to it cannot be given different digests. */
static bool get_content(struct vetting *vetting, const char *url, struct bytes *body, struct error *error)
{
    struct brand *brand = vetting->brand;

    for (size_t i = 0; i < brand->content_count; i++) {
        *body = buffer_bytes(&brand->contents[i].body);
        if (strcmp(brand->contents[i].url, url) == 0)
            return true;
    }

    struct brand_content *contents = array_grow(brand->contents, brand->content_count, sizeof *contents);
    if (contents == NULL)
        return fail_memory(error);
    brand->contents = contents;

    struct brand_content *content = &contents[brand->content_count++];
    *content = (struct brand_content){.url = strdup(url)};
    if (content->url == NULL)
        return fail_memory(error);
    if (!vetting->source->get(vetting->source->context, url, &content->body, error) ||
        !buffer_check(&content->body, error))
        return false;
    *body = buffer_bytes(&content->body);
    return body->size > 0 || fail(error, REASON_RCD_INVALID, "%.200s is empty", url);
}

static bool add_digest(struct vetting *vetting, const char *pointer, struct bytes content, struct error *error)
{
    struct buffer digest = {0};
    bool ok = rcd_digest_write(&digest, vetting->algorithm, content, error) &&
              json_put(vetting->rcdi, pointer, json_new_string(buffer_bytes(&digest)), error);

    buffer_free(&digest);
    return ok;
}

static bool digest_inline_keys(struct vetting *vetting, struct json_object *rcd, struct error *error)
{
    bool ok = true;

    for (size_t i = 0; ok && i < COUNT_OF(known_keys); i++) {
        struct buffer pointer = {0};
        struct buffer content = {0};
        struct json_object *value = json_object_object_get(rcd, known_keys[i]);

        json_pointer_append(&pointer, known_keys[i]);
        ok = buffer_check(&pointer, error);
        if (ok && value != NULL && !strings_contain(&vetting->links, buffer_text(&pointer)))
            ok = rcd_inline_content(buffer_text(&pointer), value, &content, error) &&
                 add_digest(vetting, buffer_text(&pointer), buffer_bytes(&content), error);
        buffer_free(&content);
        buffer_free(&pointer);
    }
    return ok;
}

static bool vet_linked_jcard(struct vetting *vetting, const char *url, struct bytes body, struct error *error)
{
    return (jcard_parse(body, &vetting->linked_jcard, error) &&
            jcard_vet(vetting->linked_jcard, vetting->warnings, error) &&
            jcard_find_links(vetting->linked_jcard, "/jcl", &vetting->links, error)) ||
           fail_as(error, REASON_RCD_INVALID, "%.200s", url);
}

static bool is_web_page(struct bytes body)
{
    body = bytes_trim(body);
    return bytes_start_with_any_case(body, "<!doctype html") || bytes_start_with_any_case(body, "<html");
}

static bool digest_link(struct vetting *vetting, struct json_object *rcd, const char *pointer, struct error *error)
{
    const char *within = rcd_pointer_within_jcl(pointer);
    struct json_object *url;
    struct bytes body;
    bool found;

    if (!json_pointer_find(within != NULL ? vetting->linked_jcard : rcd, within != NULL ? within : pointer, &url,
                           &found, error))
        return false;
    if (!get_content(vetting, json_text(url), &body, error))
        return fail_in(error, "the content of %s", pointer);
    if (strcmp(pointer, "/jcl") == 0 && !vet_linked_jcard(vetting, json_text(url), body, error))
        return false;
    return add_digest(vetting, pointer, body, error) &&
           (!is_web_page(body) ||
            add_warning(vetting->warnings, error,
                        "%.200s is a web page, not an image; any change to it will show as a mismatch of %s",
                        json_text(url), pointer));
}

static bool write_claims(struct brand *brand, struct json_object *rcd, struct json_object *rcdi, struct error *error)
{
    json_write_value(&brand->rcd, NULL, rcd);
    json_write_value(&brand->rcdi, NULL, rcdi);
    return buffer_check(&brand->rcd, error) && buffer_check(&brand->rcdi, error);
}

bool brand_vet(struct json_object *rcd, const struct rcd_source *source, enum rcd_algorithm algorithm,
               struct brand *brand, struct strings *warnings, struct error *error)
{
    struct vetting vetting = {source, algorithm, brand, .rcdi = json_object_new_object(), .warnings = warnings};
    bool ok = check_brand(rcd, warnings, error) && rcd_find_links(rcd, &vetting.links, error) &&
              digest_inline_keys(&vetting, rcd, error);

    /* A linked jCard adds its own links to the list. */
    for (size_t i = 0; ok && i < vetting.links.count; i++)
        ok = digest_link(&vetting, rcd, vetting.links.items[i], error);
    ok = ok && write_claims(brand, rcd, vetting.rcdi, error);
    json_object_put(vetting.linked_jcard);
    json_object_put(vetting.rcdi);
    strings_free(&vetting.links);
    return ok;
}

bool brand_for_signing(struct json_object *rcd, const struct constraints *constraints, const struct rcd_source *source,
                       enum rcd_algorithm algorithm, struct brand *brand, struct strings *warnings, struct error *error)
{
    struct json_object *rcdi = NULL;
    bool ok = check_brand(rcd, warnings, error) && rcdi_choose_pinned(rcd, constraints, source, &rcdi, error) &&
              (rcdi != NULL ? write_claims(brand, rcd, rcdi, error)
                            : brand_vet(rcd, source, algorithm, brand, warnings, error));

    json_object_put(rcdi);
    return ok;
}

void brand_free(struct brand *brand)
{
    for (size_t i = 0; i < brand->content_count; i++) {
        free(brand->contents[i].url);
        buffer_free(&brand->contents[i].body);
    }
    free(brand->contents);
    buffer_free(&brand->rcd);
    buffer_free(&brand->rcdi);
    *brand = (struct brand){0};
}
