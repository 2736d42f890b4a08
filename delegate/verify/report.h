/* A verdict for programs: the JSON of `verify --json`, which docs/calls.md describes. */
#pragma once

#include "delegate/verify/verdict.h"

/* Appends one sentence: what was proved, or why not. */
void verdict_describe(const struct verdict *verdict, struct buffer *out);

/* Writes the members into an object that the caller has begun, and ends. */
MUST_CHECK bool verdict_write_json(const struct verdict *verdict, struct buffer *json, struct error *error);
