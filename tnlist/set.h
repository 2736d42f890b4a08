/* Sets of telephone numbers, and their algebra. */
#pragma once

#include "tnlist/base/error.h"
#include "tnlist/number.h"

#define TN_SET_TEXT_SIZE 400

/* Start from {0}. In normal form the ranges ascend and no two touch; every function but the first two needs that. */
struct tn_set {
    struct tn_range *ranges;
    size_t count;
};

/* Ranges added in ascending order keep the normal form. After any other order, call tn_set_normalize. */
MUST_CHECK bool tn_set_add(struct tn_set *set, struct tn_range range, struct error *error);

/* Linear, and in place. */
void tn_set_normalize(struct tn_set *set);

/* Logarithmic. */
bool tn_set_contains(const struct tn_set *set, tn_t number);

/* The count of numbers. */
uint64_t tn_set_size(const struct tn_set *set);

bool tn_set_equal(const struct tn_set *left, const struct tn_set *right);

/* Is all of `inner` in `outer`? It allocates nothing, and its cost follows the size of `inner`. */
bool tn_set_within(const struct tn_set *inner, const struct tn_set *outer);

/* Each fills an empty `result`, which the caller frees even on failure. The last two search `right`, not scan it. */
MUST_CHECK bool tn_set_union(const struct tn_set *left, const struct tn_set *right, struct tn_set *result,
                             struct error *error);
MUST_CHECK bool tn_set_intersect(const struct tn_set *left, const struct tn_set *right, struct tn_set *result,
                                 struct error *error);
MUST_CHECK bool tn_set_subtract(const struct tn_set *left, const struct tn_set *right, struct tn_set *result,
                                struct error *error);

/* For a message: the first few ranges, and how much more there is. Returns `out`. */
const char *tn_set_describe(const struct tn_set *set, char out[TN_SET_TEXT_SIZE]);

void tn_set_free(struct tn_set *set);
