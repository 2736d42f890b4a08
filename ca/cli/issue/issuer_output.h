/* An issuer, as the commands print it. */
#pragma once

#include "ca/authority/issuer.h"

MUST_CHECK bool issuer_print(struct authority *authority, const struct issuer *issuer, int64_t now, bool as_json,
                             struct error *error);
