/* Chains of "div" and "div-o" PASSporTs (RFC 8946 sections 4.2 and 5.1), over results that were each judged alone. */
#pragma once

#include "delegate/verify/steps.h"

/* With the diversions judged: sets `is_diverted` and `leads_to_target` in every result. */
void diversions_trace(const struct setting *setting, struct verdict *verdict);

/* With the originals judged too: fails each diversion that does not follow from a valid one of them. */
void diversions_link(struct verdict *verdict);

/* Does the call go where a valid original lets it go? Fails with REASON_DIV_INVALID. */
MUST_CHECK bool diversions_check(const struct setting *setting, const struct verdict *verdict, struct error *error);
