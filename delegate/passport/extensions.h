/* The form of the claims that each "ppt" adds. claims_read is the way in. */
#pragma once

#include "delegate/passport/passport.h"
#include "tnlist/base/strings.h"

MUST_CHECK bool extensions_check_claims(struct json_object *json, enum passport_type type, struct strings *warnings,
                                        struct error *error);
