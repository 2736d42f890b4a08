/* Between the public header's conventions and this project's own. */
#pragma once

#include "delegate/library/stirca.h"
#include "tnlist/base/strings.h"

/* Hands a failure to the caller, unless `out` is NULL or holds one. Returns NULL, for a function that gives an object.
 */
void *export_error(const struct error *error, stirca_error **out);

/* Fails with REASON_USAGE for NULL. */
#define check_given(pointer, what, error) ((pointer) != NULL || fail(error, REASON_USAGE, "the %s is NULL", what))

/* The same for bytes, which may be NULL if there are none. Past the limit it fails with REASON_INPUT_INVALID. */
MUST_CHECK bool check_within(struct bytes given, size_t limit, const char *what, struct error *error);

/* For an object that keeps the first failure of its setters, through export_error. */
MUST_CHECK bool check_settled(const stirca_error *kept, struct error *error);

/* NULL past the end. */
const char *item_at(const struct strings *strings, size_t index);
