/* JSON pointers (RFC 6901). json-c's own accept "/01" for "/1", so one value would have many names. */
#pragma once

#include <json-c/json_object.h>

#include "tnlist/base/buffer.h"

bool json_pointer_is_valid(const char *pointer);

/* Appends "/key", escaped. */
void json_pointer_append(struct buffer *pointer, const char *key);

/* Follows a valid pointer. `root` still owns the value, which is NULL for `null`. Fails only for a lack of memory. */
MUST_CHECK bool json_pointer_find(struct json_object *root, const char *pointer, struct json_object **value,
                                  bool *found, struct error *error);
