/* Recording which numbers an SPC holds (RFC 9060 section 8). */
#pragma once

#include "ca/numbers/amendment.h"

/*
 * Atomic and audited. The inventory states a fact, so strays are reported and do not stop it. It never becomes empty:
 * the SPC would then look like one without an inventory, for which any number can be vouched.
 */
MUST_CHECK bool inventory_load(struct authority *authority, const char *spc, struct amendment *amendment, int64_t now,
                               struct error *error);
