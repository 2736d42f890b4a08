/* Which numbers a valid path may sign for (RFC 8226 section 9, RFC 9060 section 4). */
#pragma once

#include "delegate/trust/inquiry.h"
#include "delegate/trust/path.h"

/* One certificate's TN list is the union of these, which are shared and never copied. */
struct scope_level {
    const struct tn_list *parts[1 + LIMIT_URLS_PER_CERTIFICATE];
    size_t part_count;
    bool is_incomplete; /* a list by reference is unavailable */
};

/* Start from {0}. It points into the path and the inquiry. */
struct scope {
    const struct path *path;
    const struct inquiry *inquiry;
    struct scope_level levels[LIMIT_PATH_LENGTH];
    bool rests_on_spc; /* a warning already says that an SPC was taken on trust */
};

/* Fetches the lists by reference, and checks that each list lies within every list above it. */
MUST_CHECK bool scope_establish(struct scope *scope, const struct path *path, struct inquiry *inquiry,
                                bool tolerates_unavailable, struct strings *warnings, struct error *error);

/* For a scope that was established. Logarithmic in the size of each list. */
MUST_CHECK bool scope_check_number(const struct scope *scope, const char *text, struct strings *warnings,
                                   struct error *error);
