/* Sorting ranges by their first number. */
#pragma once

#include "tnlist/number.h"

/* A radix sort in place: linear, where qsort would be slower and take a second copy of ten million ranges. */
void tn_ranges_sort(struct tn_range *ranges, size_t count);
