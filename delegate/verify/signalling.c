#include "delegate/verify/signalling.h"

#include "delegate/passport/party.h"
#include "delegate/sip/syntax.h"
#include "policy/json/value.h"
#include "policy/json/write.h"
#include "tnlist/base/encoding.h"

#define VERIFIED ";verified=\"true\""

/* "Failed" is for a PASSporT that was proved wrong, and not for one that could not be judged or is another call's. */
const char *verdict_verstat(const struct verdict *verdict)
{
    static const char none[] = "No-TN-Validation";

    if (verdict->checked != CHECKED_CALL)
        return none;
    if (verdict->valid)
        return party_is_number(bytes_of(verdict->deciding->claims.orig)) ? "TN-Validation-Passed" : none;
    switch (verdict->failure.reason) {
    case REASON_CHAIN_UNTRUSTED:
    case REASON_CERTIFICATE_EXPIRED:
    case REASON_CERTIFICATE_INVALID:
    case REASON_CERTIFICATE_REVOKED:
    case REASON_NOT_ENCOMPASSED:
    case REASON_NUMBER_NOT_AUTHORIZED:
    case REASON_SIGNATURE_INVALID:
    case REASON_CONSTRAINT_VIOLATED:
    case REASON_RCDI_MISMATCH:
    case REASON_DIV_INVALID:
        return "TN-Validation-Failed";
    default:
        return none;
    }
}

const char *sip_code_phrase(uint16_t code)
{
    switch (code) {
    case 403:
        return "Stale Date";
    case 428:
        return "Use Identity Header";
    case 436:
        return "Bad Identity Info";
    case 437:
        return "Unsupported Credential";
    default:
        return "Invalid Identity Header";
    }
}

/* Frees the buffer. */
static bool add_value(struct strings *values, struct buffer *value, struct error *error)
{
    bool ok = buffer_check(value, error) && strings_add(values, buffer_bytes(value), error);

    buffer_free(value);
    return ok;
}

/* "ppi" names the PASSporT by its signature alone, which tells an upstream party nothing (section 9). */
static bool add_reason(enum reason reason, struct bytes signature, struct strings *values, struct error *error)
{
    struct buffer value = {0};
    uint16_t code = reason_sip_code(reason);

    buffer_printf(&value, "STIR ;cause=%u ;text=\"%s\"", code, sip_code_phrase(code));
    if (signature.size == ES256_SIGNATURE_SIZE) {
        buffer_append_text(&value, " ;ppi=\"..");
        base64_encode(&value, signature, BASE64_URL);
        buffer_append_byte(&value, '"');
    }
    return add_value(values, &value, error);
}

bool verdict_reason_headers(const struct verdict *verdict, struct strings *values, struct error *error)
{
    size_t header_count = verdict->call.identities.count;
    bool is_told = verdict->valid || verdict->checked == CHECKED_CHAIN;

    for (size_t i = 0; header_count > 1 && i < header_count && i < verdict->count; i++) {
        const struct passport_result *result = verdict->results[i];
        enum reason reason = result->failure.reason;
        if (result_is_valid(result) || reason == REASON_PPT_UNSUPPORTED)
            continue;
        if (!add_reason(reason, buffer_bytes(&result->passport.jws.signature), values, error))
            return false;
        is_told |= reason_sip_code(reason) == reason_sip_code(verdict->failure.reason);
    }
    return is_told || add_reason(verdict->failure.reason, (struct bytes){0}, values, error);
}

static bool add_link(const struct verdict *verdict, const char *pointer, const char *purpose, struct strings *values,
                     struct error *error)
{
    struct bytes uri = json_bytes(verdict_displayable(verdict, pointer));
    const char *digest = json_member_text(json_object_object_get(verdict->rich->passport.claims, "rcdi"), pointer);
    struct buffer value = {0};

    if (uri.size == 0)
        return true;
    sip_write_uri(&value, uri);
    buffer_printf(&value, ";purpose=%s" VERIFIED, purpose);
    if (digest != NULL) {
        buffer_append_text(&value, ";integrity=");
        sip_quote(&value, bytes_of(digest));
    }
    return add_value(values, &value, error);
}

static bool add_inline_jcard(const struct verdict *verdict, struct strings *values, struct error *error)
{
    struct json_object *jcard = verdict_displayable(verdict, "/jcd");
    struct buffer json = {0};
    struct buffer value = {0};

    if (jcard == NULL)
        return true;
    json_write_value(&json, NULL, jcard);
    buffer_append_text(&value, "<data:application/json;base64,");
    base64_encode(&value, buffer_bytes(&json), BASE64_PADDED);
    buffer_append_text(&value, ">;purpose=jcard" VERIFIED);
    value.failed |= json.failed;
    buffer_free(&json);
    return add_value(values, &value, error);
}

static bool shows_a_name(const struct call *call)
{
    return call->display_name.size > 0 || call->asserted_names.count > 0;
}

static bool shows_just(const struct call *call, struct bytes name)
{
    for (size_t i = 0; i < call->asserted_names.count; i++)
        if (!bytes_is(name, call->asserted_names.items[i]))
            return false;
    return call->display_name.size > 0 ? bytes_equal(name, buffer_bytes(&call->display_name))
                                       : call->from == NULL || shows_a_name(call) || name.size == 0;
}

/*
 * By section 7, any empty URI that is marked as verified vouches for the display names in From and
 * P-Asserted-Identity. The name and the reason get a header each, as in the example of section 8.
 */
static bool add_name_and_reason(const struct verdict *verdict, struct strings *values, struct error *error)
{
    struct json_object *name = verdict_displayable(verdict, "/nam");
    bool vouches = name != NULL && shows_just(&verdict->call, json_bytes(name));
    bool is_nameless = verdict->call.from != NULL && !shows_a_name(&verdict->call);
    const char *reason = verdict_call_reason(verdict);
    struct buffer value = {0};

    if (vouches && !strings_add(values, bytes_of("<data:>;purpose=jcard" VERIFIED), error))
        return false;
    if (reason == NULL)
        return true;
    buffer_append_text(&value, "<data:>;purpose=jcard;call-reason=");
    sip_quote(&value, bytes_of(reason));
    buffer_append_text(&value, vouches || is_nameless ? VERIFIED : "");
    return add_value(values, &value, error);
}

bool verdict_call_info(const struct verdict *verdict, struct strings *values, struct error *error)
{
    return verdict->rich == NULL || verdict->checked != CHECKED_CALL ||
           (add_name_and_reason(verdict, values, error) && add_link(verdict, "/icn", "icon", values, error) &&
            add_link(verdict, "/jcl", "jcard", values, error) && add_inline_jcard(verdict, values, error));
}
