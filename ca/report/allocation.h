/* How an issuer's numbers are handed out, reduced to a picture of fixed size. */
#pragma once

#include "ca/report/report.h"

/* A range of a live certificate. */
struct held_range {
    struct tn_range range;
    const struct report_certificate *certificate;
    const struct report_issuer *issuer; /* in its newest generation */
};

/*
 * Fills an allocation that is {0}, from holdings in the order of their first numbers. It covers the issuer's own
 * numbers and those handed out. A number that is held twice counts for the first range that has it.
 */
MUST_CHECK bool allocation_make(const struct tn_set *own, const struct held_range *holdings, size_t count,
                                struct allocation *allocation, struct error *error);
