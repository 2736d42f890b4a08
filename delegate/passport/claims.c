#include "delegate/passport/claims.h"

#include <json-c/json_object_iterator.h>
#include <stdlib.h>
#include <string.h>

#include "delegate/passport/extensions.h"
#include "delegate/passport/party.h"
#include "policy/json/value.h"
#include "policy/rcd/claims.h"
#include "tnlist/base/text.h"

static bool check_names(struct json_object *json, struct error *error)
{
    struct json_object_iterator end = json_object_iter_end(json);

    for (struct json_object_iterator next = json_object_iter_begin(json); !json_object_iter_equal(&next, &end);
         json_object_iter_next(&next)) {
        const char *name = json_object_iter_peek_name(&next);
        if (!text_is_ascii(bytes_of(name)))
            return fail(error, REASON_CLAIM_INVALID, "the claim name \"%.64s\" is not ASCII (RFC 8225 section 5)",
                        name);
    }
    return true;
}

static bool read_iat(struct json_object *json, bool legacy, int64_t *iat, struct error *error)
{
    struct json_object *value = json_object_object_get(json, "iat");
    uint64_t digits;

    if (json_object_is_type(value, json_type_int)) {
        *iat = json_object_get_int64(value);
        return true;
    }
    if (!bytes_to_unsigned(json_bytes(value), INT64_MAX, &digits))
        return fail(error, REASON_CLAIM_INVALID, "\"iat\" is %s (RFC 8225 section 5.1.1)",
                    value == NULL ? "missing" : "not a whole number of seconds");
    *iat = (int64_t)digits;
    return legacy || fail(error, REASON_CLAIM_INVALID,
                          "\"iat\" is a string, and must be a number (RFC 8225 section 5.1.1)" LEGACY_HINT);
}

/* `kind` is "tn" or "uri". */
static bool read_party(const char *claim, const char *kind, struct json_object *value, char **party,
                       struct error *error)
{
    struct bytes text = json_bytes(value);

    if (text.data == NULL)
        return fail(error, REASON_CLAIM_INVALID, "\"%s\" has a \"%s\" that is not a string (RFC 8225 section 5.2.1)",
                    claim, kind);
    if (strcmp(kind, "uri") == 0)
        return party_from_uri(text, NULL, party, error) || fail_as(error, REASON_CLAIM_INVALID, "\"%s\"", claim);
    if (!party_is_number(text))
        return fail(error, REASON_CLAIM_INVALID,
                    "\"%s\" has the number \"%.*s\"; it must be canonical, without \"+\" or separators (RFC 8225 "
                    "section 5.2.1.1)",
                    claim, BYTES_FORMAT(bytes_take(text, 64)));
    *party = bytes_to_string(text);
    return *party != NULL || fail_memory(error);
}

static bool read_one_party(struct json_object *json, const char *claim, const char *rule, char **party,
                           struct error *error)
{
    struct json_object *object = json_member(json, claim, json_type_object);
    const char *kind = json_has(object, "tn") ? "tn" : "uri";

    if (json_has(object, "tn") == json_has(object, "uri"))
        return fail(error, REASON_CLAIM_INVALID, "\"%s\" is %s (%s)", claim,
                    json_has(json, claim) ? "not an object with one \"tn\" or one \"uri\"" : "missing", rule);
    return read_party(claim, kind, json_object_object_get(object, kind), party, error);
}

static bool read_orig(struct json_object *json, char **orig, struct error *error)
{
    return read_one_party(json, "orig", "RFC 8225 section 5.2.1", orig, error) &&
           (json_object_object_length(json_object_object_get(json, "orig")) == 1 ||
            fail(error, REASON_CLAIM_INVALID, "\"orig\" has more than one identity (RFC 8225 section 5.2.1)"));
}

static bool add_destination(const char *kind, struct json_object *value, struct strings *dest, struct error *error)
{
    char *party = NULL;
    bool ok = read_party("dest", kind, value, &party, error) && strings_add(dest, bytes_of(party), error);

    free(party);
    return ok;
}

static bool read_destinations(struct json_object *object, const char *kind, bool legacy, struct strings *dest,
                              struct error *error)
{
    struct json_object *list = json_object_object_get(object, kind);
    bool is_draft = json_object_is_type(list, json_type_string);

    if (is_draft && legacy)
        return add_destination(kind, list, dest, error);
    if (json_has(object, kind) && !json_object_is_type(list, json_type_array))
        return fail(error, REASON_CLAIM_INVALID, "\"%s\" in \"dest\" is not an array (RFC 8225 section 5.2.1)%s", kind,
                    is_draft ? LEGACY_HINT : "");
    for (size_t i = 0; i < json_length(list); i++)
        if (!add_destination(kind, json_item(list, i), dest, error))
            return false;
    return true;
}

static bool read_dest(struct json_object *json, bool legacy, struct strings *dest, struct error *error)
{
    struct json_object *object = json_member(json, "dest", json_type_object);

    if (!read_destinations(object, "tn", legacy, dest, error) || !read_destinations(object, "uri", legacy, dest, error))
        return false;
    strings_sort_unique(dest);
    return dest->count > 0 ||
           fail(error, REASON_CLAIM_INVALID, "\"dest\" is %s (RFC 8225 section 5.2.1)",
                json_has(json, "dest") ? "not an object with at least one \"tn\" or \"uri\"" : "missing");
}

static bool read_mky(struct json_object *json, struct strings *mky, struct error *error)
{
    struct json_object *list = json_object_object_get(json, "mky");
    struct buffer entry = {0};
    bool well_formed = json_length(list) > 0 || !json_has(json, "mky");
    bool ok = true;

    for (size_t i = 0; ok && well_formed && i < json_length(list); i++) {
        const char *algorithm = json_member_text(json_item(list, i), "alg");
        const char *digest = json_member_text(json_item(list, i), "dig");
        well_formed = algorithm != NULL && digest != NULL && text_is_graphic(bytes_of(algorithm));
        if (well_formed) {
            buffer_truncate(&entry, 0);
            buffer_printf(&entry, "%s %s", algorithm, digest);
            ok = buffer_check(&entry, error) && strings_add(mky, buffer_bytes(&entry), error);
        }
    }
    buffer_free(&entry);
    return ok && (well_formed || fail(error, REASON_CLAIM_INVALID,
                                      "\"mky\" is not an array of objects with \"alg\" and \"dig\" (RFC 8225 section "
                                      "5.2.2)"));
}

bool claims_read(struct json_object *json, enum passport_type type, bool legacy, struct claims *claims,
                 struct strings *warnings, struct error *error)
{
    return check_names(json, error) && read_iat(json, legacy, &claims->iat, error) &&
           read_orig(json, &claims->orig, error) && read_dest(json, legacy, &claims->dest, error) &&
           read_mky(json, &claims->mky, error) &&
           (!passport_type_diverts(type) || read_one_party(json, "div", "RFC 8946 section 3", &claims->div, error)) &&
           extensions_check_claims(json, type, warnings, error) && rcd_check_claims(json, type == PASSPORT_RCD, error);
}

/* The member, which is made if it is absent. NULL when out of memory. */
static struct json_object *obtain_member(struct json_object *object, const char *key, struct json_object *(*make)(void),
                                         struct error *error)
{
    if (!json_has(object, key) && !json_put(object, key, make(), error))
        return NULL;
    return json_object_object_get(object, key);
}

static const char *kind_of(const char *party)
{
    return party_is_number(bytes_of(party)) ? "tn" : "uri";
}

static bool write_party(struct json_object *json, const char *claim, const char *party, struct error *error)
{
    return json_put(obtain_member(json, claim, json_object_new_object, error), kind_of(party),
                    json_new_string(bytes_of(party)), error);
}

static bool write_dest(struct json_object *json, const struct strings *dest, struct error *error)
{
    struct json_object *object = obtain_member(json, "dest", json_object_new_object, error);
    struct strings sorted = {0};
    bool ok = object != NULL && strings_add_all(&sorted, dest, error);

    strings_sort_unique(&sorted);
    for (size_t i = 0; ok && i < sorted.count; i++)
        ok = json_push(obtain_member(object, kind_of(sorted.items[i]), json_object_new_array, error),
                       json_new_string(bytes_of(sorted.items[i])), error);
    strings_free(&sorted);
    return ok;
}

static bool write_mky(struct json_object *json, const struct strings *mky, struct error *error)
{
    for (size_t i = 0; i < mky->count; i++) {
        struct json_object *list = obtain_member(json, "mky", json_object_new_array, error);
        struct bytes digest = bytes_of(mky->items[i]);
        struct bytes algorithm = bytes_split(&digest, ' ');
        if (!json_push(list, json_object_new_object(), error) ||
            !json_put(json_item(list, i), "alg", json_new_string(algorithm), error) ||
            !json_put(json_item(list, i), "dig", json_new_string(digest), error))
            return false;
    }
    return true;
}

bool claims_write(const struct claims *claims, struct json_object *json, struct error *error)
{
    return json_put(json, "iat", json_object_new_int64(claims->iat), error) &&
           write_party(json, "orig", claims->orig, error) && write_dest(json, &claims->dest, error) &&
           (claims->div == NULL || write_party(json, "div", claims->div, error)) &&
           write_mky(json, &claims->mky, error);
}

bool claims_write_rph(const struct strings *priorities, struct json_object *json, struct error *error)
{
    struct json_object *rph = obtain_member(json, "rph", json_object_new_object, error);

    for (size_t i = 0; i < priorities->count; i++)
        if (!json_push(obtain_member(rph, "auth", json_object_new_array, error),
                       json_new_string(bytes_of(priorities->items[i])), error))
            return false;
    return rph != NULL;
}

bool claims_reach(const struct claims *claims, const char *party)
{
    for (size_t i = 0; i < claims->dest.count; i++)
        if (party_matches(claims->dest.items[i], party))
            return true;
    return false;
}

void claims_free(struct claims *claims)
{
    free(claims->orig);
    strings_free(&claims->dest);
    free(claims->div);
    strings_free(&claims->mky);
    *claims = (struct claims){0};
}
