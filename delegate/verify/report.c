#include "delegate/verify/report.h"

#include "delegate/verify/signalling.h"
#include "policy/json/write.h"

void verdict_describe(const struct verdict *verdict, struct buffer *out)
{
    const struct passport_result *result = verdict->deciding;

    if (!verdict->valid)
        buffer_append_text(out, verdict->failure.message);
    else if (verdict->checked == CHECKED_TOKEN)
        buffer_append_text(out, "the token alone is well formed, fresh and signed by that key");
    else if (verdict->checked == CHECKED_CHAIN)
        buffer_printf(out, "the chain of %s holds; no call was checked",
                      credential_signer_names(result->credential)->brief);
    else
        buffer_printf(out, "a call from %s, signed by %s", result->claims.orig,
                      credential_signer_names(result->credential)->brief);
}

static void write_null(struct buffer *json, const char *key)
{
    json_write_text(json, key, NULL);
}

static void write_answer(struct buffer *json, const struct error *failure)
{
    bool valid = failure->reason == REASON_NONE;

    json_write_boolean(json, "valid", valid);
    json_write_text(json, "reason", valid ? NULL : reason_name(failure->reason));
    if (valid)
        write_null(json, "sip_code");
    else
        json_write_integer(json, "sip_code", reason_sip_code(failure->reason));
}

static void write_signer(struct buffer *json, const struct credential *credential)
{
    const struct certificate *signer = credential_signer(credential);
    char serial[SERIAL_TEXT_SIZE];

    if (signer == NULL) {
        write_null(json, "signer");
        return;
    }
    json_begin_object(json, "signer");
    json_write_bytes(json, "subject", buffer_bytes(&credential_signer_names(credential)->subject));
    json_write_bytes(json, "issuer", buffer_bytes(&credential_signer_names(credential)->issuer));
    json_write_text(json, "serial", serial_format(signer->serial, serial));
    json_write_time(json, "not_after", signer->not_after);
    json_write_strings(json, "spcs", &signer->tn_list.spcs);
    json_end_object(json);
}

static void write_rcd_report(struct buffer *json, const struct rcd_report *report)
{
    json_begin_object(json, "rcd_elements");
    for (size_t i = 0; i < report->count; i++)
        json_write_text(json, report->elements[i].pointer, rcd_status_name(report->elements[i].status));
    json_end_object(json);
    json_write_boolean(json, "rcd_pinned", report->pinned);
}

static void write_display(struct buffer *json, const struct verdict *verdict)
{
    json_begin_object(json, "display");
    for (const char *const *pointer = verdict_display_pointers; *pointer != NULL; pointer++) {
        struct json_object *value = verdict_displayable(verdict, *pointer);
        if (value != NULL)
            json_write_value(json, *pointer + 1, value);
    }
    if (verdict_call_reason(verdict) != NULL)
        json_write_text(json, "crn", verdict_call_reason(verdict));
    json_end_object(json);
}

/* The members that a valid verdict repeats from its deciding PASSporT. They are costly, so they are written once. */
static void write_substance(struct buffer *members, const struct passport_result *result)
{
    json_write_value(members, "claims", result->passport.claims);
    write_signer(members, result->credential);
}

static void repeat_members(struct buffer *json, const struct buffer *members)
{
    buffer_append_byte(json, ',');
    buffer_append(json, buffer_bytes(members));
    json->failed |= members->failed;
}

/* `substance` may be NULL. */
static void write_result(struct buffer *json, const struct passport_result *result, const struct buffer *substance)
{
    bool valid = result_is_valid(result);

    json_begin_object(json, NULL);
    write_answer(json, &result->failure);
    json_write_text(json, "message", valid ? NULL : result->failure.message);
    json_write_text(json, "failed_step", valid ? NULL : step_name(result_failed_step(result)));
    json_write_text(json, "type",
                    result->outcomes[STEP_HEADER] == OUTCOME_PASSED ? passport_type_names[result->type] : NULL);
    json_write_boolean(json, "third_party", result->is_third_party);
    json_write_boolean(json, "nested", result->enclosing != NULL);
    json_write_strings(json, "warnings", &result->warnings);
    if (substance != NULL)
        repeat_members(json, substance);
    else
        write_substance(json, result);
    write_rcd_report(json, &result->rcd);
    json_end_object(json);
}

static void write_verdict(struct buffer *json, const struct verdict *verdict, struct bytes message)
{
    static const char *const subjects[] = {
        [CHECKED_CALL] = "call", [CHECKED_TOKEN] = "token", [CHECKED_CHAIN] = "chain"};
    const struct passport_result *proved = verdict->valid ? verdict->deciding : NULL;
    struct buffer substance = {0};

    write_answer(json, &verdict->failure);
    json_write_bytes(json, "message", message);
    json_write_strings(json, "warnings", &verdict->warnings);
    json_write_text(json, "checked", subjects[verdict->checked]);
    if (proved != NULL) {
        write_substance(&substance, proved);
        repeat_members(json, &substance);
    } else {
        write_null(json, "claims");
        write_signer(json, verdict->deciding != NULL ? verdict->deciding->credential : NULL);
    }
    write_rcd_report(json, verdict->rich != NULL ? &verdict->rich->rcd : &(struct rcd_report){0});
    write_display(json, verdict);
    json_begin_array(json, "passports");
    for (size_t i = 0; verdict->checked != CHECKED_CHAIN && i < verdict->count; i++)
        write_result(json, verdict->results[i], verdict->results[i] == proved ? &substance : NULL);
    json_end_array(json);
    buffer_free(&substance);
}

bool verdict_write_json(const struct verdict *verdict, struct buffer *json, struct error *error)
{
    struct buffer message = {0};
    struct strings reasons = {0};
    struct strings call_info = {0};

    verdict_describe(verdict, &message);

    bool ok = buffer_check(&message, error) && verdict_reason_headers(verdict, &reasons, error) &&
              verdict_call_info(verdict, &call_info, error);
    write_verdict(json, verdict, buffer_bytes(&message));
    json_write_text(json, "verstat", verdict_verstat(verdict));
    json_write_strings(json, "reason_headers", &reasons);
    json_write_strings(json, "call_info", &call_info);
    strings_free(&call_info);
    strings_free(&reasons);
    buffer_free(&message);
    return ok && buffer_check(json, error);
}
