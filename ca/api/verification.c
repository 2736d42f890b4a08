/* POST /stir/v1/verification, and POST /stirca/v1/verify with its whole verdict. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "ca/api/atis.h"
#include "ca/api/shaken.h"
#include "delegate/passport/party.h"
#include "delegate/verify/report.h"
#include "delegate/verify/signalling.h"
#include "policy/json/value.h"
#include "policy/json/write.h"
#include "tnlist/base/charset.h"

static void record(struct atis *atis, const struct verdict *verdict)
{
    enum reason reason = verdict->valid ? REASON_NONE : verdict->failure.reason;

    atis->api->verifications[reason] += !atis->request->must_wait;
    snprintf(atis->request->note, sizeof atis->request->note, "%s", verdict->valid ? "valid" : reason_name(reason));
}

/* The verifier takes one callee. The PASSporT that it accepted has to name the others too. */
static void check_other_callees(const struct strings *callees, struct verdict *verdict)
{
    for (size_t i = 1; verdict->valid && i < callees->count; i++)
        verdict->valid = claims_reach(&verdict->deciding->claims, callees->items[i]) ||
                         fail(&verdict->failure, REASON_CALL_MISMATCH,
                              "the PASSporT is not for a call to %.64s (RFC 8224 section 6.2)", callees->items[i]);
}

static void write_response(const struct verdict *verdict, uint16_t code, struct buffer *json)
{
    char description[ERROR_MESSAGE_SIZE + 32];

    json_begin_object(json, NULL);
    json_begin_object(json, "verificationResponse");
    if (!verdict->valid) {
        snprintf(description, sizeof description, "%s: %s", reason_name(verdict->failure.reason),
                 verdict->failure.message);
        json_write_integer(json, "reasoncode", code);
        json_write_text(json, "reasontext", sip_code_phrase(code));
        json_write_text(json, "reasondesc", description);
    }
    json_write_text(json, "verstat", verdict_verstat(verdict));
    json_end_object(json);
    json_end_object(json);
}

/* The client's "time" has to be fresh, and decides nothing else: a call is judged by the server's clock. */
static bool verify_fields(struct atis *atis, struct strings *from, struct strings *to, struct verdict *verdict,
                          struct error *error)
{
    struct json_object *identity;
    int64_t sent;

    if (!atis_read_number(atis, "from", from, error) || !atis_read_numbers(atis, "to", to, error) ||
        !atis_read_time(atis, "time", &sent, error) || !atis_read(atis, "identity", json_type_string, &identity, error))
        return false;

    struct verify_request call = {
        .text = json_bytes(identity), .caller = from->items[0], .callee = to->items[0], .now = time(NULL)};
    if (atis_check_fresh(atis, "time", sent, call.now, &verdict->failure) &&
        !verify_call(&atis->api->verifier, &call, verdict, error))
        return false;
    check_other_callees(to, verdict);
    write_response(verdict, shaken_amend_verdict(verdict), &atis->answer);
    record(atis, verdict);
    return true;
}

bool api_serve_verification(void *context, struct http_request *request, struct error *error)
{
    struct atis atis = {.api = context, .request = request};
    struct strings from = {0};
    struct strings to = {0};
    struct verdict verdict = {0};
    bool ok = atis_open(&atis, "verificationRequest", error) && verify_fields(&atis, &from, &to, &verdict, error);

    verdict_free(&verdict);
    strings_free(&to);
    strings_free(&from);
    return atis_close(&atis, ok, error);
}

/* A "+" that was not written %2B arrives as a space. */
static bool read_party(struct atis *atis, const char *name, char **party, struct error *error)
{
    const char *text = MHD_lookup_connection_value(atis->request->connection, MHD_GET_ARGUMENT_KIND, name);
    struct buffer typed = {0};

    if (text == NULL)
        return true;
    buffer_printf(&typed, "%s%s", *text == ' ' ? "+" : "", text + (*text == ' '));

    bool ok = buffer_check(&typed, error) &&
              party_from_text(buffer_bytes(&typed), &atis->api->verifier.dialling, party, error);
    buffer_free(&typed);
    return ok || atis_blame(atis, name, error);
}

static bool verify_body(struct atis *atis, const char *caller, const char *callee, struct verdict *verdict,
                        struct error *error)
{
    if (!charset_normalize(&atis->request->body, error))
        return verdict_of_unreadable(verdict, error);

    struct verify_request call = {
        .text = buffer_bytes(&atis->request->body), .caller = caller, .callee = callee, .now = time(NULL)};
    return verify_call(&atis->api->verifier, &call, verdict, error);
}

bool api_serve_verdict(void *context, struct http_request *request, struct error *error)
{
    struct atis atis = {.api = context, .request = request};
    struct verdict verdict = {0};
    char *caller = NULL;
    char *callee = NULL;

    json_begin_object(&atis.answer, NULL);

    bool ok = read_party(&atis, "orig", &caller, error) && read_party(&atis, "dest", &callee, error) &&
              verify_body(&atis, caller, callee, &verdict, error) && verdict_write_json(&verdict, &atis.answer, error);
    json_end_object(&atis.answer);
    if (ok)
        record(&atis, &verdict);
    verdict_free(&verdict);
    free(callee);
    free(caller);
    return atis_close(&atis, ok, error);
}
