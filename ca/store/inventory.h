/* The store's inventory: which numbers each SPC holds. */
#pragma once

#include "ca/store/change.h"
#include "ca/store/store.h"
#include "tnlist/spc_map.h"

/* If the SPC has an inventory, the map gets an entry for it, with its ranges that meet `wanted`. */
MUST_CHECK bool inventory_read(struct store *store, const char *spc, const struct tn_set *wanted, struct spc_map *map,
                               struct error *error);

MUST_CHECK bool inventory_exists(struct store *store, const char *spc, bool *exists, struct error *error);

/* Appends every SPC that has an inventory, and sorts them. The cost follows their count, not their numbers. */
MUST_CHECK bool inventory_spcs(struct store *store, struct strings *spcs, struct error *error);

typedef bool inventory_visitor(void *context, struct tn_range range, struct error *error);

/* Streams the ranges in ascending order. */
MUST_CHECK bool inventory_each(struct store *store, const char *spc, inventory_visitor *visit, void *context,
                               struct error *error);

/* Works out an empty change, and makes it. Call both within one transaction. */
MUST_CHECK bool inventory_compare(struct store *store, const char *spc, enum change_kind kind,
                                  const struct tn_set *given, struct change *change, struct error *error);
MUST_CHECK bool inventory_apply(struct store *store, const char *spc, const struct change *change, struct error *error);
