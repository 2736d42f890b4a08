/* One description of a thing, printed either as labelled lines for people or as a line of JSON. */
#pragma once

#include <json-c/json_object.h>

#include "policy/x509/name.h"
#include "tnlist/base/strings.h"

/* Start from {.is_json = ...}. In the functions, `key` is for JSON and `label` for people. */
struct sheet {
    bool is_json;
    size_t count; /* of things begun */
    struct buffer json;
    struct buffer scratch;
    const char *list_label;
    size_t list_length;
};

void sheet_begin(struct sheet *sheet, const char *type, const char *title);

/* Prints the JSON. Fails if memory ran out at any time since sheet_begin. */
MUST_CHECK bool sheet_end(struct sheet *sheet, struct error *error);

/* Each leaves out a value that is NULL or empty. */
void sheet_text(struct sheet *sheet, const char *key, const char *label, const char *text);
void sheet_bytes(struct sheet *sheet, const char *key, const char *label, struct bytes text);
void sheet_hex(struct sheet *sheet, const char *key, const char *label, struct bytes bytes);
void sheet_strings(struct sheet *sheet, const char *key, const char *label, const struct strings *strings);

void sheet_name(struct sheet *sheet, const char *key, const char *label, const struct name *name);
void sheet_time(struct sheet *sheet, const char *key, const char *label, int64_t time);
void sheet_count(struct sheet *sheet, const char *key, const char *label, uint64_t count);
void sheet_flag(struct sheet *sheet, const char *key, const char *label, bool value);
void sheet_sha256(struct sheet *sheet, struct bytes der);

/* People get a line for each member. */
void sheet_object(struct sheet *sheet, const char *key, const char *label, struct json_object *object);

/* A list of any length. People get its first lines and the count of the rest; JSON gets it all. */
void sheet_begin_list(struct sheet *sheet, const char *key, const char *label);
PRINTF_LIKE(2) void sheet_item(struct sheet *sheet, const char *format, ...);
void sheet_end_list(struct sheet *sheet);

void sheet_free(struct sheet *sheet);
