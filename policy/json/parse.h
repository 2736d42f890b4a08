/*
 * Strict JSON (RFC 8259) into json-c values. json-c's own reader lets a repeated key win, cuts keys at \u0000 and
 * clamps integers, so two programs could read one signed token differently.
 */
#pragma once

#include <json-c/json_object.h>

#include "tnlist/base/bytes.h"
#include "tnlist/base/error.h"

/*
 * Reads one value, which the caller releases with json_object_put; `null` is NULL. Refuses repeated keys, invalid
 * UTF-8, unpaired surrogates, a NUL in a key, integers from 2^63 in size and nesting past the limit, with the position.
 */
MUST_CHECK bool json_parse(struct bytes text, struct json_object **value, struct error *error);

/* The same for what anyone may send. "{}," takes 250 times its size in memory, so objects and arrays are counted. */
MUST_CHECK bool json_parse_message(struct bytes text, struct json_object **value, struct error *error);

/* As json_parse, from a file, in any Unicode encoding, within the limit for small files. */
MUST_CHECK bool json_load(const char *path, struct json_object **value, struct error *error);
