/* The envelope of ATIS-1000082: checking a request's headers, reading its fields, and its error documents. */
#pragma once

#include <json-c/json_object.h>

#include "ca/api/api.h"

enum atis_fault {
    ATIS_INTERNAL,
    ATIS_NO_BODY,
    ATIS_MISSING_FIELD,
    ATIS_NOT_ACCEPTABLE,
    ATIS_UNKNOWN_PATH,
    ATIS_WRONG_CONTENT_TYPE,
    ATIS_INVALID_FIELD,
    ATIS_UNPARSABLE_BODY,
    ATIS_NO_LENGTH,
    ATIS_WRONG_METHOD,
    ATIS_UNAUTHORIZED,
    ATIS_FORBIDDEN,
    ATIS_TOO_LARGE,
    ATIS_TOO_MANY_REQUESTS,
    ATIS_FAULT_COUNT
};

/* One request. Start with the first two. A failure that names no fault is the server's own. */
struct atis {
    struct api *api;
    struct http_request *request;
    struct json_object *document;
    struct json_object *fields; /* the object inside the envelope */
    enum atis_fault fault;
    const char *field; /* that is at fault */
    struct buffer answer;
};

/* Blames a field for the error that is set. A lack of memory stays the server's fault. Returns false. */
bool atis_blame(struct atis *atis, const char *field, const struct error *error);

/* Checks the headers and parses the body, whose one member is `envelope`. */
MUST_CHECK bool atis_open(struct atis *atis, const char *envelope, struct error *error);

/* Each reads a field that is required. What it gives belongs to the document. */
MUST_CHECK bool atis_read(struct atis *atis, const char *field, enum json_type type, struct json_object **value,
                          struct error *error);
MUST_CHECK bool atis_read_time(struct atis *atis, const char *field, int64_t *time, struct error *error);

/* Both append canonical numbers: that of {"tn": "..."}, or the one or more of {"tn": [...]}. */
MUST_CHECK bool atis_read_number(struct atis *atis, const char *field, struct strings *numbers, struct error *error);
MUST_CHECK bool atis_read_numbers(struct atis *atis, const char *field, struct strings *numbers, struct error *error);

/* Fails with REASON_STALE if that time is further from now than the verifier allows. */
MUST_CHECK bool atis_check_fresh(const struct atis *atis, const char *field, int64_t time, int64_t now,
                                 struct error *error);

/* Sends the answer, or without `succeeded` the error's document, and frees the rest. */
MUST_CHECK bool atis_close(struct atis *atis, bool succeeded, struct error *error);

/* For the server's `write_refusal`. */
void atis_write_refusal(unsigned int status, const char *why, struct buffer *json);
