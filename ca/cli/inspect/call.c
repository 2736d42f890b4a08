/* PASSporTs, and the SIP around them. */
#include "delegate/sip/call.h"

#include "ca/cli/inspect/describe.h"
#include "delegate/sip/identity.h"
#include "policy/json/value.h"
#include "tnlist/base/timestamp.h"

static void show_token(struct sheet *sheet, const struct passport *passport)
{
    struct json_object *issued = json_member(passport->claims, "iat", json_type_int);

    sheet_object(sheet, "header", "Header", passport->jws.header);
    sheet_object(sheet, "claims", "Claims", passport->claims);
    if (issued != NULL && json_object_get_int64(issued) >= 0 && json_object_get_int64(issued) <= TIMESTAMP_LAST)
        sheet_time(sheet, "issued_at", "Issued at", json_object_get_int64(issued));
}

static bool describe_identity(struct sheet *sheet, const char *value, struct error *error)
{
    struct identity identity = {0};
    struct passport passport = {0};
    bool ok = identity_parse(bytes_of(value), &identity, error);
    bool is_compact = ok && identity_is_compact(&identity);

    ok = ok && (is_compact || passport_parse(buffer_bytes(&identity.token), &passport, error));
    if (ok) {
        sheet_begin(sheet, "passport", "PASSporT (not verified; \"stirca verify\" does that)");
        sheet_text(sheet, "form", "Form", is_compact ? "compact" : "full");
        sheet_bytes(sheet, "info", "info", identity.info);
        sheet_bytes(sheet, "alg", "alg", identity.alg);
        sheet_bytes(sheet, "ppt", "ppt", identity.ppt);
        if (!is_compact)
            show_token(sheet, &passport);
    }
    passport_free(&passport);
    identity_free(&identity);
    return ok && sheet_end(sheet, error);
}

static bool describe_sip_request(struct sheet *sheet, const struct call *call, struct error *error)
{
    sheet_begin(sheet, "sip_request", "SIP request");
    sheet_text(sheet, "from", "From", call->from);
    sheet_bytes(sheet, "display_name", "Display name", buffer_bytes(&call->display_name));
    sheet_text(sheet, "asserted", "Asserted", call->asserted);
    sheet_text(sheet, "to", "To", call->to);
    sheet_text(sheet, "target", "Target", call->target);
    sheet_bytes(sheet, "call_reason", "Call reason", buffer_bytes(&call->call_reason));
    sheet_strings(sheet, "fingerprints", "Fingerprints", &call->fingerprints);
    sheet_strings(sheet, "priorities", "Priorities", &call->priorities);
    sheet_count(sheet, "identity_count", "Identities", call->identities.count);
    return sheet_end(sheet, error);
}

/* `error` says what is wrong with it. */
static bool describe_malformed(struct sheet *sheet, struct error *error)
{
    if (error->reason == REASON_OUT_OF_MEMORY)
        return false;
    sheet_begin(sheet, "passport", "PASSporT");
    sheet_text(sheet, "defect", "Defect", error->message);
    return sheet_end(sheet, error);
}

bool describe_call(struct sheet *sheet, struct bytes text, struct error *error)
{
    struct call call = {0};
    bool ok =
        call_read(text, &call, error) && (call.form != CALL_SIP_REQUEST || describe_sip_request(sheet, &call, error));
    bool is_alone = call.form != CALL_SIP_REQUEST && call.identities.count == 1;

    for (size_t i = 0; ok && i < call.identities.count; i++)
        ok = describe_identity(sheet, call.identities.items[i], error) ||
             (!is_alone && describe_malformed(sheet, error));
    call_free(&call);
    if (!ok && error->reason == REASON_IDENTITY_MALFORMED)
        error->reason = REASON_INPUT_INVALID; /* nothing was judged, so this is no verdict */
    return ok;
}
