/* Is a PASSporT about this call, and about now? The cut-and-paste defences of RFC 8224 section 6.2. */
#pragma once

#include "delegate/verify/steps.h"

/* The parties and media keys must be the call's. A name or priority that is not is a warning. */
MUST_CHECK bool match_call(const struct setting *setting, struct passport_result *result, struct error *error);

/* Fails with REASON_STALE. */
MUST_CHECK bool match_time(const struct setting *setting, struct passport_result *result, struct error *error);
