/* A change to a TN list or an inventory: what is asked for, and what that comes to. */
#pragma once

#include "tnlist/list.h"

enum change_kind {
    CHANGE_ADD,
    CHANGE_REMOVE,
    CHANGE_REPLACE,
};

/* Start from {0}. It is exact: nothing that is added was there before, and all that is removed was. */
struct change {
    struct tn_list added;
    struct tn_list removed;
};

bool change_is_empty(const struct change *change);
void change_free(struct change *change);
