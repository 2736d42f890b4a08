/* POST /stir/v1/signing. */
#include <stdio.h>
#include <time.h>

#include "ca/api/atis.h"
#include "ca/api/choose.h"
#include "ca/server/bearer.h"
#include "policy/json/value.h"
#include "policy/json/write.h"

/* The fields that become claims of the same name. Those of SHAKEN are required for it, and refused without it. */
static const struct {
    const char *name;
    enum json_type type;
    bool is_shaken;
} claim_fields[] = {
    {"attest", json_type_string, true}, {"origid", json_type_string, true}, {"rcd", json_type_object, false},
    {"rcdi", json_type_object, false},  {"crn", json_type_string, false},
};

static bool read_type(struct atis *atis, enum passport_type *type, struct error *error)
{
    static const enum passport_type offered[] = {PASSPORT_SHAKEN, PASSPORT_RCD, PASSPORT_BASE};
    struct json_object *ppt = json_object_object_get(atis->fields, "ppt");

    for (size_t i = 0; i < COUNT_OF(offered); i++) {
        *type = offered[i];
        if (ppt == NULL || bytes_is(json_bytes(ppt), passport_type_names[*type]))
            return true;
    }
    error_set(error, REASON_INPUT_INVALID, "it must be shaken, rcd or base");
    return atis_blame(atis, "ppt", error);
}

static bool read_claim(struct atis *atis, size_t index, struct sign_request *call, struct error *error)
{
    const char *name = claim_fields[index].name;
    bool is_required = claim_fields[index].is_shaken && call->type == PASSPORT_SHAKEN;
    struct json_object *value;

    if (!is_required && json_object_object_get(atis->fields, name) == NULL)
        return true;
    if (!is_required && claim_fields[index].is_shaken) {
        error_set(error, REASON_INPUT_INVALID, "it is for a shaken PASSporT alone (RFC 8588)");
        return atis_blame(atis, name, error);
    }
    return atis_read(atis, name, claim_fields[index].type, &value, error) &&
           json_put(call->claims, name, json_object_get(value), error);
}

static bool read_call(struct atis *atis, int64_t now, struct strings *orig, struct sign_request *call,
                      struct error *error)
{
    bool ok = (call->claims != NULL || fail_memory(error)) && read_type(atis, &call->type, error) &&
              atis_read_number(atis, "orig", orig, error) && atis_read_numbers(atis, "dest", &call->dest, error) &&
              atis_read_time(atis, "iat", &call->now, error);

    for (size_t i = 0; ok && i < COUNT_OF(claim_fields); i++)
        ok = read_claim(atis, i, call, error);
    if (ok)
        call->orig = orig->items[0];
    return ok && (atis_check_fresh(atis, "iat", call->now, now, error) || atis_blame(atis, "iat", error));
}

/* A message about a claim quotes its name first. */
static const char *field_at_fault(const struct error *error)
{
    struct bytes rest = bytes_of(error->message);

    if (error->reason == REASON_NUMBER_NOT_AUTHORIZED)
        return "orig";
    if (error->reason == REASON_RCD_INVALID || error->reason == REASON_FETCH_FAILED ||
        error->reason == REASON_FETCH_REFUSED)
        return "rcd";
    if (error->reason == REASON_RCDI_MISMATCH)
        return "rcdi";
    bytes_split(&rest, '"');

    struct bytes quoted = bytes_split(&rest, '"');
    for (size_t i = 0; i < COUNT_OF(claim_fields); i++)
        if (bytes_is(quoted, claim_fields[i].name))
            return claim_fields[i].name;
    return "signingRequest";
}

/* What it links to may be megabytes to digest, even from the cache. */
static bool may_need_downloads(struct json_object *claims)
{
    struct json_object *rcd = json_object_object_get(claims, "rcd");

    return !json_has(claims, "rcdi") && (json_has(rcd, "icn") || json_has(rcd, "jcd") || json_has(rcd, "jcl"));
}

static bool sign(struct atis *atis, const struct sign_request *call, int64_t now, struct error *error)
{
    struct wallet *wallet = (struct wallet *)current_get(&atis->api->wallet);
    const struct wallet_entry *chosen;
    struct signed_call result = {0};
    bool ok = choose_and_sign(wallet, call, now, &result, &chosen, error) ||
              (reason_is_refusal(error->reason) && atis_blame(atis, field_at_fault(error), error));

    if (ok) {
        json_begin_object(&atis->answer, NULL);
        json_begin_object(&atis->answer, "signingResponse");
        json_write_bytes(&atis->answer, "identity", buffer_bytes(&result.identity));
        json_end_object(&atis->answer);
        json_end_object(&atis->answer);
        snprintf(atis->request->note, sizeof atis->request->note, "signed with %s", chosen->name);
    }
    signed_call_free(&result);
    cached_release(&wallet->cached);
    return ok;
}

bool api_serve_signing(void *context, struct http_request *request, struct error *error)
{
    struct api *api = context;

    if (!bearer_accepts(&api->tokens, http_header(request, MHD_HTTP_HEADER_AUTHORIZATION)) &&
        !http_client_is_verified(request))
        return http_refuse(request, MHD_HTTP_UNAUTHORIZED, "signing needs a known bearer token or client certificate",
                           error);

    struct atis atis = {.api = api, .request = request};
    struct sign_request call = {.claims = json_object_new_object()};
    struct strings orig = {0};
    int64_t now = time(NULL);
    bool ok = atis_open(&atis, "signingRequest", error) && read_call(&atis, now, &orig, &call, error) &&
              ((may_need_downloads(call.claims) && http_defer(request)) || sign(&atis, &call, now, error));

    api->signings[ok ? REASON_NONE : error->reason] += !request->must_wait;
    strings_free(&orig);
    strings_free(&call.dest);
    json_object_put(call.claims);
    return atis_close(&atis, ok, error);
}
