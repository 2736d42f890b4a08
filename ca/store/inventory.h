/* The store's inventory: which numbers each SPC holds. */
#pragma once

#include "ca/store/store.h"
#include "tnlist/spc_map.h"

/* If the SPC has an inventory, the map gets an entry for it, with its ranges that meet `wanted`. */
MUST_CHECK bool inventory_read(struct store *store, const char *spc, const struct tn_set *wanted, struct spc_map *map,
                               struct error *error);
