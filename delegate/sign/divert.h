/* What a new diversion takes from the PASSporT that it diverts (RFC 8946 sections 3 and 5). */
#pragma once

#include "delegate/sign/sign.h"

/*
 * `claims` has its "dest" already. Sets "div", and "orig" if there is an original to copy it from, and adds "opt" to
 * the JSON of a div-o PASSporT. The original is read, not verified.
 */
MUST_CHECK bool divert_compose(const struct sign_request *request, const struct call *call, struct claims *claims,
                               struct json_object *json, struct error *error);
