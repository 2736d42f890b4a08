#include "delegate/sign/compose.h"

#include <stdlib.h>
#include <string.h>

#include "delegate/sign/divert.h"
#include "delegate/sip/compact.h"
#include "delegate/sip/syntax.h"
#include "policy/json/value.h"
#include "tnlist/base/encoding.h"

static bool copy_claims(struct json_object *others, struct json_object *json, struct error *error)
{
    struct strings names = {0};
    bool ok = json_keys(others, &names, error);

    for (size_t i = 0; ok && i < names.count; i++) {
        const char *name = names.items[i];
        struct json_object *value = json_object_object_get(others, name);
        if (json_has(json, name))
            ok = fail(error, REASON_USAGE, "the claim \"%s\" follows from the call, and cannot be given as well", name);
        else if (value != NULL)
            ok = json_put(json, name, json_object_get(value), error);
        else
            ok = json_object_object_add(json, name, NULL) == 0 || fail_memory(error);
    }
    strings_free(&names);
    return ok;
}

/* A random UUID (RFC 9562 section 5.4). */
static bool add_origid(struct json_object *json, struct error *error)
{
    static const size_t group_sizes[] = {4, 2, 2, 2, 6};
    uint8_t random[16];
    struct bytes rest = {random, sizeof random};
    struct buffer text = {0};

    if (!crypto_random(random, sizeof random, error))
        return false;
    random[6] = (random[6] & 0x0f) | 0x40;
    random[8] = (random[8] & 0x3f) | 0x80;
    for (size_t i = 0; i < COUNT_OF(group_sizes); i++) {
        buffer_append_text(&text, i > 0 ? "-" : "");
        hex_encode(&text, bytes_take(rest, group_sizes[i]));
        rest = bytes_skip(rest, group_sizes[i]);
    }

    bool ok = buffer_check(&text, error) && json_put(json, "origid", json_new_string(buffer_bytes(&text)), error);
    buffer_free(&text);
    return ok;
}

/* What the type calls for and was not given. The verifier's checks name whatever is still missing afterwards. */
static bool add_implied(enum passport_type type, const struct call *call, struct json_object *json, struct error *error)
{
    if (type == PASSPORT_SHAKEN && !json_has(json, "origid"))
        return add_origid(json, error);
    if (type == PASSPORT_RCD && call->from != NULL && !json_has(json, "rcd") && !json_has(json, "crn"))
        return compact_write_rcd(call, json, error);
    if (type == PASSPORT_RPH && !json_has(json, "rph") && call->priorities.count > 0)
        return claims_write_rph(&call->priorities, json, error) &&
               (json_has(json, "sph") || !bytes_is_any_case(sip_field(&call->message, "Priority"), "psap-callback") ||
                json_put(json, "sph", json_new_string(bytes_of("psap-callback")), error));
    return true;
}

static bool choose_dest(const struct sign_request *request, const struct call *call, struct strings *dest,
                        struct error *error)
{
    const char *callee = passport_type_diverts(request->type) ? call->target : call->to;

    if (request->dest.count > 0)
        return strings_add_all(dest, &request->dest, error);
    if (callee == NULL)
        return fail(error, REASON_USAGE, "whom is the call to? Give --dest, or a SIP request with --sip");
    return strings_add(dest, bytes_of(callee), error);
}

static bool choose_orig(const char *caller, struct claims *claims, struct error *error)
{
    if (claims->orig != NULL)
        return true;
    if (caller == NULL)
        return fail(error, REASON_USAGE, "who is calling? Give --orig, or a SIP request with --sip");
    claims->orig = strdup(caller);
    return claims->orig != NULL || fail_memory(error);
}

/* RFC 8224 section 4.1: the compact form has only Date to carry "iat". */
static bool choose_iat(const struct sign_request *request, const struct call *call, int64_t *iat, struct error *error)
{
    *iat = request->now;
    return !request->compact || sip_read_date(sip_field(&call->message, "Date"), iat) ||
           fail(error, REASON_CLAIM_INVALID,
                "the compact form needs a Date such as \"Mon, 01 Jun 2026 12:00:00 GMT\" (RFC 8224 section 4.1); "
                "remove the header to have one added");
}

bool compose_claims(const struct sign_request *request, const struct call *call, const char *caller,
                    struct json_object *json, struct error *error)
{
    struct claims claims = {0};
    bool ok = choose_iat(request, call, &claims.iat, error) && choose_dest(request, call, &claims.dest, error) &&
              (passport_type_diverts(request->type) ? divert_compose(request, call, &claims, json, error)
                                                    : strings_add_all(&claims.mky, &call->fingerprints, error)) &&
              choose_orig(request->orig != NULL ? request->orig : caller, &claims, error) &&
              claims_write(&claims, json, error) && copy_claims(request->claims, json, error) &&
              add_implied(request->type, call, json, error);

    claims_free(&claims);
    return ok;
}
