/* A TN Authorization List (RFC 8226 section 9) as a value: service provider codes and numbers. */
#pragma once

#include "tnlist/base/buffer.h"
#include "tnlist/base/strings.h"
#include "tnlist/set.h"

/* What marks a code among numbers, in text. */
#define SPC_PREFIX "spc:"

/* Start from {0}. After adding to either part, call tn_list_normalize; the functions below it need that. */
struct tn_list {
    struct strings spcs;
    struct tn_set numbers;
};

/* Is it a code that we may write: 1 to 64 visible ASCII characters? */
MUST_CHECK bool spc_check(struct bytes spc, struct error *error);

/* Adds such a code. */
MUST_CHECK bool tn_list_add_spc(struct tn_list *list, struct bytes spc, struct error *error);

/* Adds all of another list, and normalizes. */
MUST_CHECK bool tn_list_add_all(struct tn_list *list, const struct tn_list *other, struct error *error);

void tn_list_normalize(struct tn_list *list);

bool tn_list_is_empty(const struct tn_list *list);
bool tn_list_has_spc(const struct tn_list *list, const char *spc);
bool tn_list_equal(const struct tn_list *left, const struct tn_list *right);

enum tn_operation {
    TN_UNION,
    TN_INTERSECTION,
    TN_DIFFERENCE,
};

/* Fills an empty `result`, which the caller frees even on failure. A code is only itself, not its numbers. */
MUST_CHECK bool tn_list_combine(const struct tn_list *left, enum tn_operation operation, const struct tn_list *right,
                                struct tn_list *result, struct error *error);

/* For people: the first few codes and ranges, and how much more there is. */
void tn_list_describe(const struct tn_list *list, struct buffer *out);

void tn_list_free(struct tn_list *list);
