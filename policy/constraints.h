/* JWT claim constraints (RFC 8226 section 8, RFC 9118): the value and its DER. */
#pragma once

#include "tnlist/base/buffer.h"
#include "tnlist/base/strings.h"

struct permitted_values {
    char *claim;
    struct strings values; /* a string claim's characters, or any other claim's JSON */
};

/* Start from {0}, which constrains nothing. Everything keeps the order in which it was added. */
struct constraints {
    bool enhanced; /* RFC 9118's extension; needed for must_exclude */
    struct strings must_include;
    struct permitted_values *permitted;
    size_t permitted_count;
    struct strings must_exclude;
};

/* Each adds what is not there yet. Excluding a claim makes the constraints enhanced. */
MUST_CHECK bool constraints_include(struct constraints *constraints, const char *claim, struct error *error);
MUST_CHECK bool constraints_exclude(struct constraints *constraints, const char *claim, struct error *error);
MUST_CHECK bool constraints_permit(struct constraints *constraints, const char *claim, const char *value,
                                   struct error *error);

bool constraints_are_empty(const struct constraints *constraints);

/* The values permitted for a claim, or NULL when it may have any. Of several lists, the first. */
const struct strings *constraints_permitted(const struct constraints *constraints, const char *claim);

/* Do both say the same, in whatever order and extension? */
bool constraints_equivalent(const struct constraints *left, const struct constraints *right);

/* Appends the extension's value. The constraints are not empty. */
void constraints_encode(const struct constraints *constraints, struct buffer *der);

/* The caller frees `constraints` even on failure. */
MUST_CHECK bool constraints_decode(struct bytes der, bool enhanced, struct constraints *constraints,
                                   struct error *error);

void constraints_free(struct constraints *constraints);
