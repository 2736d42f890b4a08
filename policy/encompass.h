/* RFC 9060 section 4: a child's scope lies within its ancestor's. The CA, the verifier and the linter all ask here. */
#pragma once

#include "tnlist/list.h"
#include "tnlist/spc_map.h"

/*
 * Each of the child's SPCs must be the ancestor's too. Each of its numbers must be listed by the ancestor, or belong
 * to one of the ancestor's SPCs according to `map`, which may be NULL. `ancestor_name` is for the message.
 *
 * REASON_NOT_ENCOMPASSED lists what falls outside. REASON_SCOPE_UNKNOWN lists the numbers that only an SPC unknown
 * to the map could cover (section 8); what that means is for the caller to decide.
 */
MUST_CHECK bool encompass_check(const struct tn_list *child, const struct tn_list *ancestor, const char *ancestor_name,
                                const struct spc_map *map, struct error *error);
