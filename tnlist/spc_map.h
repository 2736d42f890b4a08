/* Which numbers each service provider code stands for: the industry data that RFC 9060 section 8 relies on. */
#pragma once

#include "tnlist/set.h"

struct spc_numbers {
    char *spc;
    struct tn_set numbers;
};

/* Start from {0}. Sorted by code. */
struct spc_map {
    struct spc_numbers *entries;
    size_t count;
};

/* The code's set, made empty if it is new, for the caller to add to. It moves when another code is added. */
MUST_CHECK bool spc_map_entry(struct spc_map *map, struct bytes spc, struct tn_set **numbers, struct error *error);

/* Call it after adding numbers, before any look-up. */
void spc_map_normalize(struct spc_map *map);

/* NULL when the map does not know the code. */
const struct tn_set *spc_map_find(const struct spc_map *map, const char *spc);

void spc_map_free(struct spc_map *map);
