#include "delegate/sip/compact.h"

#include <stdlib.h>
#include <string.h>

#include "delegate/passport/claims.h"
#include "delegate/sip/syntax.h"
#include "policy/json/value.h"
#include "policy/json/write.h"

bool compact_write_rcd(const struct call *call, struct json_object *claims, struct error *error)
{
    return json_put(claims, "rcd", json_object_new_object(), error) &&
           json_put(json_object_object_get(claims, "rcd"), "nam", json_new_string(buffer_bytes(&call->display_name)),
                    error) &&
           (call->call_reason.size == 0 ||
            json_put(claims, "crn", json_new_string(buffer_bytes(&call->call_reason)), error));
}

static bool write_header(const struct identity *identity, enum passport_type *type, struct buffer *json,
                         struct error *error)
{
    *type = PASSPORT_BASE;
    if (identity->ppt.data != NULL && !passport_type_parse(identity->ppt, type, error))
        return false;
    if (*type != PASSPORT_BASE && *type != PASSPORT_RCD)
        return fail(error, REASON_IDENTITY_MALFORMED,
                    "a PASSporT of type %s has no compact form; only base and rcd do (RFC 8225 section 8.1)",
                    passport_type_names[*type]);
    if (identity->info.data == NULL)
        return fail(error, REASON_IDENTITY_MALFORMED,
                    "a compact PASSporT needs the info parameter, for its \"x5u\" (RFC 8224 section 4.1)");

    char *x5u = bytes_to_string(identity->info);
    if (x5u == NULL)
        return fail_memory(error);
    passport_write_header(json, *type, x5u, NULL);
    free(x5u);
    return buffer_check(json, error);
}

static bool write_payload(const struct call *call, const char *caller, const char *callee, enum passport_type type,
                          struct buffer *json, struct error *error)
{
    struct json_object *object = json_object_new_object();
    struct claims claims = {.orig = strdup(caller)};
    bool ok = (sip_read_date(sip_field(&call->message, "Date"), &claims.iat) ||
               fail(error, REASON_CLAIM_INVALID,
                    "a compact PASSporT takes \"iat\" from a Date header such as \"Mon, 01 Jun 2026 12:00:00 GMT\", "
                    "and there is none in that form (RFC 8224 section 4.1)")) &&
              (claims.orig != NULL || fail_memory(error)) && strings_add(&claims.dest, bytes_of(callee), error) &&
              strings_add_all(&claims.mky, &call->fingerprints, error) && claims_write(&claims, object, error) &&
              (type != PASSPORT_RCD || compact_write_rcd(call, object, error));

    json_write_value(json, NULL, object);
    claims_free(&claims);
    json_object_put(object);
    return ok && buffer_check(json, error);
}

bool compact_expand(const struct identity *identity, const struct call *call, const char *caller, const char *callee,
                    struct passport *passport, struct error *error)
{
    struct buffer header = {0};
    struct buffer payload = {0};
    struct buffer token = {0};
    enum passport_type type;

    if (caller == NULL || callee == NULL)
        return fail(error, REASON_IDENTITY_MALFORMED,
                    "this PASSporT is in compact form, whose claims come from the signalling; give the whole SIP "
                    "request (RFC 8225 section 7)");

    bool ok =
        write_header(identity, &type, &header, error) && write_payload(call, caller, callee, type, &payload, error);
    jws_write_signing_input(&token, buffer_bytes(&header), buffer_bytes(&payload));
    buffer_append(&token, bytes_skip(buffer_bytes(&identity->token), 1));
    ok = ok && buffer_check(&token, error) && passport_parse(buffer_bytes(&token), passport, error);
    buffer_free(&token);
    buffer_free(&payload);
    buffer_free(&header);
    return ok;
}
