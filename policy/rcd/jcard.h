/* The jCard (RFC 7095) of a "jcd" or "jcl" key. */
#pragma once

#include <json-c/json_object.h>

#include "tnlist/base/strings.h"

/* Its frame, and that of each property. Fails with REASON_CLAIM_INVALID. */
MUST_CHECK bool jcard_check(struct json_object *jcard, struct error *error);

/* Reads and checks the body of a "jcl". The caller releases `*jcard` even on failure. */
MUST_CHECK bool jcard_parse(struct bytes body, struct json_object **jcard, struct error *error);

/* What we ask beyond that of a checked jCard that we vouch for: nothing in it can change without a digest changing. */
MUST_CHECK bool jcard_vet(struct json_object *jcard, struct strings *warnings, struct error *error);

/* Appends the JSON pointer, after `prefix`, of each web link in a checked jCard. Fails past the limit on links. */
MUST_CHECK bool jcard_find_links(struct json_object *jcard, const char *prefix, struct strings *pointers,
                                 struct error *error);
