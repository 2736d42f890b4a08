#include "ca/api/atis.h"

#include <inttypes.h>
#include <json-c/json_util.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "delegate/passport/party.h"
#include "policy/json/parse.h"
#include "policy/json/value.h"
#include "policy/json/write.h"
#include "tnlist/base/charset.h"
#include "tnlist/base/timestamp.h"

enum {
    MOST_NUMBERS = 100
};

/* The variables are the field at fault, if one is, and then the cause. The standard lacks the last four. */
static const struct {
    unsigned int status;
    const char *id;
    const char *text;
} faults[ATIS_FAULT_COUNT] = {
    [ATIS_INTERNAL] = {MHD_HTTP_INTERNAL_SERVER_ERROR, "POL5000", "Error: The server failed: %1"},
    [ATIS_NO_BODY] = {MHD_HTTP_BAD_REQUEST, "SVC4000", "Error: Missing request body: %1"},
    [ATIS_MISSING_FIELD] = {MHD_HTTP_BAD_REQUEST, "SVC4001", "Error: Missing mandatory parameter '%1'"},
    [ATIS_NOT_ACCEPTABLE] = {MHD_HTTP_NOT_ACCEPTABLE, "SVC4002", "Error: Accept cannot be met: %1"},
    [ATIS_UNKNOWN_PATH] = {MHD_HTTP_NOT_FOUND, "SVC4003", "Error: Not found: %1"},
    [ATIS_WRONG_CONTENT_TYPE] = {MHD_HTTP_UNSUPPORTED_MEDIA_TYPE, "SVC4004", "Error: Unsupported body type: %1"},
    [ATIS_INVALID_FIELD] = {MHD_HTTP_BAD_REQUEST, "SVC4005", "Error: Invalid '%1' parameter value: %2"},
    [ATIS_UNPARSABLE_BODY] = {MHD_HTTP_BAD_REQUEST, "SVC4006", "Error: The body does not parse: %1"},
    [ATIS_NO_LENGTH] = {MHD_HTTP_LENGTH_REQUIRED, "SVC4007", "Error: Missing Content-Length: %1"},
    [ATIS_WRONG_METHOD] = {MHD_HTTP_METHOD_NOT_ALLOWED, "POL4050", "Error: Method not allowed: %1"},
    [ATIS_UNAUTHORIZED] = {MHD_HTTP_UNAUTHORIZED, "POL4010", "Error: Unauthorized: %1"},
    [ATIS_FORBIDDEN] = {MHD_HTTP_FORBIDDEN, "POL4030", "Error: Forbidden: %1"},
    [ATIS_TOO_LARGE] = {MHD_HTTP_CONTENT_TOO_LARGE, "POL4130", "Error: Too large: %1"},
    [ATIS_TOO_MANY_REQUESTS] = {MHD_HTTP_TOO_MANY_REQUESTS, "POL4290", "Error: Too many requests: %1"},
};

static void write_fault(enum atis_fault fault, const char *field, const char *why, struct buffer *json)
{
    json_begin_object(json, NULL);
    json_begin_object(json, "requestError");
    json_begin_object(json,
                      bytes_start_with(bytes_of(faults[fault].id), "POL") ? "policyException" : "serviceException");
    json_write_text(json, "messageId", faults[fault].id);
    json_write_text(json, "text", faults[fault].text);
    json_begin_array(json, "variables");
    if (field != NULL)
        json_write_text(json, NULL, field);
    if (fault != ATIS_MISSING_FIELD)
        json_write_text(json, NULL, why);
    json_end_array(json);
    json_end_object(json);
    json_end_object(json);
    json_end_object(json);
}

void atis_write_refusal(unsigned int status, const char *why, struct buffer *json)
{
    enum atis_fault fault = ATIS_FAULT_COUNT - 1;

    while (fault != ATIS_INTERNAL && faults[fault].status != status)
        fault--;
    write_fault(fault, NULL, why, json);
}

static bool blame(struct atis *atis, enum atis_fault fault, const char *field, const struct error *error)
{
    if (error->reason != REASON_OUT_OF_MEMORY) {
        atis->fault = fault;
        atis->field = field;
    }
    return false;
}

bool atis_blame(struct atis *atis, const char *field, const struct error *error)
{
    return blame(atis, ATIS_INVALID_FIELD, field, error);
}

static bool refuse(struct atis *atis, enum atis_fault fault, const char *field, const char *why, struct error *error)
{
    error_set(error, REASON_INPUT_INVALID, "%s", why);
    return blame(atis, fault, field, error);
}

static struct bytes without_parameters(struct bytes media_type)
{
    return bytes_trim(bytes_split(&media_type, ';'));
}

static bool accepts_json(struct bytes ranges)
{
    bool accepts = bytes_trim(ranges).size == 0;

    while (!accepts && ranges.size > 0) {
        struct bytes range = without_parameters(bytes_split(&ranges, ','));
        accepts = bytes_is_any_case(range, API_CONTENT_TYPE) || bytes_is_any_case(range, "application/*") ||
                  bytes_is(range, "*/*");
    }
    return accepts;
}

static bool check_headers(struct atis *atis, struct error *error)
{
    const struct http_request *request = atis->request;

    if (!accepts_json(bytes_of(http_header(request, MHD_HTTP_HEADER_ACCEPT))))
        return refuse(atis, ATIS_NOT_ACCEPTABLE, NULL, "the answer is " API_CONTENT_TYPE, error);
    if (http_header(request, MHD_HTTP_HEADER_CONTENT_LENGTH) == NULL)
        return refuse(atis, ATIS_NO_LENGTH, NULL, "send the body whole, with its length", error);
    if (request->body.size == 0)
        return refuse(atis, ATIS_NO_BODY, NULL, "send a JSON object", error);
    return bytes_is_any_case(without_parameters(bytes_of(http_header(request, MHD_HTTP_HEADER_CONTENT_TYPE))),
                             API_CONTENT_TYPE) ||
           refuse(atis, ATIS_WRONG_CONTENT_TYPE, NULL, "send Content-Type: " API_CONTENT_TYPE, error);
}

bool atis_open(struct atis *atis, const char *envelope, struct error *error)
{
    struct buffer *body = &atis->request->body;

    if (!check_headers(atis, error))
        return false;
    if (!charset_normalize(body, error) || !json_parse_message(buffer_bytes(body), &atis->document, error))
        return blame(atis, ATIS_UNPARSABLE_BODY, NULL, error);
    if (!json_object_is_type(atis->document, json_type_object))
        return refuse(atis, ATIS_UNPARSABLE_BODY, NULL, "it is JSON, but no object", error);
    atis->fields = atis->document;
    return atis_read(atis, envelope, json_type_object, &atis->fields, error);
}

bool atis_read(struct atis *atis, const char *field, enum json_type type, struct json_object **value,
               struct error *error)
{
    struct json_object *member = json_object_object_get(atis->fields, field);

    if (member == NULL)
        return refuse(atis, ATIS_MISSING_FIELD, field, "it is missing", error);
    *value = member;
    if (json_object_is_type(member, type))
        return true;
    error_set(error, REASON_INPUT_INVALID, "its JSON type must be %s",
              type == json_type_int ? "integer" : json_type_to_name(type));
    return atis_blame(atis, field, error);
}

bool atis_read_time(struct atis *atis, const char *field, int64_t *time, struct error *error)
{
    struct json_object *value;

    if (!atis_read(atis, field, json_type_int, &value, error))
        return false;
    *time = json_object_get_int64(value);
    return (*time >= 0 && *time <= TIMESTAMP_LAST) ||
           refuse(atis, ATIS_INVALID_FIELD, field, "it must be seconds since 1970", error);
}

static bool add_number(struct atis *atis, const char *field, struct json_object *value, struct strings *numbers,
                       struct error *error)
{
    const char *text = json_text(value);
    char *party = NULL;
    bool ok = (text != NULL || fail(error, REASON_INPUT_INVALID, "a number in \"tn\" must be a string")) &&
              party_from_text(bytes_of(text), &atis->api->verifier.dialling, &party, error) &&
              (party_is_number(bytes_of(party)) ||
               fail(error, REASON_INPUT_INVALID, "\"%.100s\" is no telephone number", text)) &&
              strings_add(numbers, bytes_of(party), error);

    free(party);
    return ok || atis_blame(atis, field, error);
}

static bool read_tn(struct atis *atis, const char *field, struct json_object **tn, struct error *error)
{
    struct json_object *party;

    if (!atis_read(atis, field, json_type_object, &party, error))
        return false;
    *tn = json_object_object_get(party, "tn");
    return *tn != NULL || refuse(atis, ATIS_INVALID_FIELD, field, "it has no \"tn\"", error);
}

bool atis_read_number(struct atis *atis, const char *field, struct strings *numbers, struct error *error)
{
    struct json_object *tn;

    return read_tn(atis, field, &tn, error) && add_number(atis, field, tn, numbers, error);
}

bool atis_read_numbers(struct atis *atis, const char *field, struct strings *numbers, struct error *error)
{
    struct json_object *tn;

    if (!read_tn(atis, field, &tn, error))
        return false;
    if (json_length(tn) == 0 || json_length(tn) > MOST_NUMBERS) {
        error_set(error, REASON_INPUT_INVALID, "\"tn\" must be an array of 1 to %d numbers", MOST_NUMBERS);
        return atis_blame(atis, field, error);
    }
    for (size_t i = 0; i < json_length(tn); i++)
        if (!add_number(atis, field, json_item(tn, i), numbers, error))
            return false;
    return true;
}

bool atis_check_fresh(const struct atis *atis, const char *field, int64_t time, int64_t now, struct error *error)
{
    int64_t distance = time < now ? now - time : time - now;

    return distance <= atis->api->verifier.freshness ||
           fail(error, REASON_STALE,
                "\"%s\" is %" PRId64 " s %s, and the limit is %" PRId64 " s (RFC 8224 section 6); check both clocks",
                field, distance, time < now ? "ago" : "ahead", atis->api->verifier.freshness);
}

static void replace_answer(struct atis *atis, const struct error *error)
{
    struct http_request *request = atis->request;

    if (atis->fault == ATIS_INTERNAL && !request->must_wait)
        atis->api->log(error->message);
    buffer_free(&atis->answer);
    write_fault(atis->fault, atis->field, atis->fault == ATIS_INTERNAL ? "its log says why" : error->message,
                &atis->answer);
    snprintf(request->note, sizeof request->note, "%s %s", faults[atis->fault].id,
             atis->field != NULL ? atis->field : reason_name(error->reason));
}

bool atis_close(struct atis *atis, bool succeeded, struct error *error)
{
    if (!succeeded)
        replace_answer(atis, error);

    bool ok = buffer_check(&atis->answer, error) &&
              http_answer(atis->request, succeeded ? MHD_HTTP_OK : faults[atis->fault].status, API_CONTENT_TYPE,
                          buffer_bytes(&atis->answer), error);
    buffer_free(&atis->answer);
    json_object_put(atis->document);
    return ok;
}
