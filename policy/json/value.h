/* json-c values without its coercions. Its reference counts are not atomic: threads share no tree. */
#pragma once

#include <json-c/json_object.h>

#include "tnlist/base/bytes.h"
#include "tnlist/base/strings.h"

/* Is there such a member, even if it is null? False when `object` is no object. */
bool json_has(const struct json_object *object, const char *key);

/* The member if it has that type, else NULL. The object still owns it. */
struct json_object *json_member(const struct json_object *object, const char *key, enum json_type type);

/* A string's characters; NULL for another type, or for a string with a NUL that would cut it short. */
const char *json_text(struct json_object *value);
const char *json_member_text(const struct json_object *object, const char *key);

/* A string's bytes, NULs included; empty for another type. */
struct bytes json_bytes(struct json_object *value);

/* NULL when out of memory. */
struct json_object *json_new_string(struct bytes text);

/* Both take over `value`, even on failure. NULL counts as a failed allocation, so a constructor can be passed. */
MUST_CHECK bool json_put(struct json_object *object, const char *key, struct json_object *value, struct error *error);
MUST_CHECK bool json_push(struct json_object *array, struct json_object *value, struct error *error);

/* Appends an object's keys and sorts the list. */
MUST_CHECK bool json_keys(struct json_object *object, struct strings *keys, struct error *error);

/* The length of an array, and one of its items; 0 and NULL for another type. */
size_t json_length(const struct json_object *array);
struct json_object *json_item(const struct json_object *array, size_t index);
