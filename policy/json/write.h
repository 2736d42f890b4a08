/*
 * Writing JSON into a buffer, without white space. `key` names the member inside an object, and is NULL in an array
 * or at the top. Commas are added as needed, so the buffer must hold nothing but this JSON.
 */
#pragma once

#include <json-c/json_object.h>

#include "tnlist/base/encoding.h"
#include "tnlist/base/strings.h"

void json_begin_object(struct buffer *out, const char *key);
void json_end_object(struct buffer *out);
void json_begin_array(struct buffer *out, const char *key);
void json_end_array(struct buffer *out);

/* Bytes that are not UTF-8 become U+FFFD. A NULL text is null. */
void json_write_bytes(struct buffer *out, const char *key, struct bytes text);
void json_write_text(struct buffer *out, const char *key, const char *text);

void json_write_hex(struct buffer *out, const char *key, struct bytes bytes);
void json_write_base64(struct buffer *out, const char *key, struct bytes bytes, enum base64_form form);
void json_write_integer(struct buffer *out, const char *key, int64_t value);
void json_write_boolean(struct buffer *out, const char *key, bool value);
void json_write_time(struct buffer *out, const char *key, int64_t time); /* RFC 3339 */
void json_write_strings(struct buffer *out, const char *key, const struct strings *strings);

/* A whole value in the canonical form of RFC 8225 section 9: keys in code point order, and the fewest escapes. */
void json_write_value(struct buffer *out, const char *key, struct json_object *value);

/* The same for a message, as text_excerpt has it. */
MUST_CHECK bool json_excerpt(struct json_object *value, char *out, size_t size, struct error *error);

/* Appends finished JSON with DEL, C1 controls and direction changes as \u escapes: the same, and safe on a terminal. */
void json_escape_active(struct buffer *out, struct bytes json);
