/* What the heading of a column says about its cells. */
#pragma once

#include "tnlist/base/bytes.h"

enum column_role {
    ROLE_NUMBER,
    ROLE_FIRST,
    ROLE_LAST,
    ROLE_SIZE, /* how many numbers, from the first */
    ROLE_NPA,
    ROLE_NXX,
    ROLE_BLOCK,
    ROLE_SPC,
    ROLE_COUNTRY_CODE,
    ROLE_COUNT,
    ROLE_NONE = ROLE_COUNT
};

struct heading {
    enum column_role role;
    bool is_vague;     /* "Number" and "Billing phone" give way to "TN" */
    bool is_qualified; /* by a word that is not known, so "Billing phone" also gives way to "First" */
};

struct heading heading_read(struct bytes text);
