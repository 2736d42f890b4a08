/* The claims of a new PASSporT: those asked for, and those that follow from the SIP request or the original. */
#pragma once

#include "delegate/sign/sign.h"

/* Adds to an empty JSON object. `call` is the SIP request, or {0}; `caller` is its caller, or NULL. */
MUST_CHECK bool compose_claims(const struct sign_request *request, const struct call *call, const char *caller,
                               struct json_object *json, struct error *error);
