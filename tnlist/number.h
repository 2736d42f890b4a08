/* Telephone numbers as a TN list has them (RFC 8226 section 9), and ranges of them. */
#pragma once

#include "tnlist/base/bytes.h"
#include "tnlist/base/compiler.h"

#define TN_MAX_LENGTH 15
#define TN_TEXT_SIZE (TN_MAX_LENGTH + 1)
#define TN_RANGE_TEXT_SIZE (2 * TN_MAX_LENGTH + sizeof "..")

/*
 * A number is a string, packed into an integer as its digits behind a leading 1: "0123" is 10123, and "123" is
 * 1123. So numbers sort by length and then value, and two are neighbours exactly when a range can hold both.
 * A number with '*' or '#' sorts after all others and has no neighbour. The store keeps numbers in this form.
 */
typedef uint64_t tn_t;

/* Inclusive. Both ends have the same length. */
struct tn_range {
    tn_t first;
    tn_t last;
};

/* Reads the canonical form: 1 to 15 characters of 0-9, '*' and '#'. */
MUST_CHECK bool tn_parse(struct bytes text, tn_t *number);

/* Does the number consist of digits, so that it can be part of a range? */
bool tn_is_decimal(tn_t number);

/* The highest number of the same length, all nines. For a decimal number only. */
tn_t tn_last_of_length(tn_t number);

/* Both return `out`. A range reads "12025550100..12025550149", or as its only number. */
const char *tn_format(tn_t number, char out[TN_TEXT_SIZE]);
const char *tn_range_format(struct tn_range range, char out[TN_RANGE_TEXT_SIZE]);
