/* How far a credential's authority goes, to rank it against others. Whether it covers a caller is the verifier's say.
 */
#pragma once

#include "delegate/trust/credential.h"

#define REACH_UNCOUNTED UINT64_MAX

/* Was every TN list on its path available? */
bool reach_is_known(const struct credential *credential);

/* The numbers in the signer's TN list; REACH_UNCOUNTED if it has an SPC or is unavailable. Linear. */
uint64_t reach_count(const struct credential *credential);
