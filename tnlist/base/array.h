/* Growth for an array that is kept as a pointer and a count. */
#pragma once

#include <stddef.h>

#include "tnlist/base/compiler.h"

/*
 * Returns the array with room for one more item, or NULL, which leaves it as it was. The capacity is implied: it
 * doubles whenever the count is a power of two, so only an array that began as NULL and grew here may be passed.
 */
MUST_CHECK void *array_grow(void *items, size_t count, size_t item_size);
