#include "tnlist/spc_map.h"

#include <stdlib.h>
#include <string.h>

#include "tnlist/base/array.h"

/* Sets `index` to where the code is, or where it belongs. */
static bool locate(const struct spc_map *map, struct bytes spc, size_t *index)
{
    *index = 0;
    for (size_t high = map->count; *index < high;) {
        size_t middle = *index + (high - *index) / 2;
        if (bytes_compare(bytes_of(map->entries[middle].spc), spc) < 0)
            *index = middle + 1;
        else
            high = middle;
    }
    return *index < map->count && bytes_is(spc, map->entries[*index].spc);
}

bool spc_map_entry(struct spc_map *map, struct bytes spc, struct tn_set **numbers, struct error *error)
{
    size_t index;

    if (!locate(map, spc, &index)) {
        struct spc_numbers *entries = array_grow(map->entries, map->count, sizeof *entries);
        if (entries == NULL)
            return fail_memory(error);
        map->entries = entries;

        char *copy = bytes_to_string(spc);
        if (copy == NULL)
            return fail_memory(error);
        memmove(entries + index + 1, entries + index, (map->count++ - index) * sizeof *entries);
        entries[index] = (struct spc_numbers){.spc = copy};
    }
    *numbers = &map->entries[index].numbers;
    return true;
}

void spc_map_normalize(struct spc_map *map)
{
    for (size_t i = 0; i < map->count; i++)
        tn_set_normalize(&map->entries[i].numbers);
}

const struct tn_set *spc_map_find(const struct spc_map *map, const char *spc)
{
    size_t index;

    return locate(map, bytes_of(spc), &index) ? &map->entries[index].numbers : NULL;
}

void spc_map_free(struct spc_map *map)
{
    for (size_t i = 0; i < map->count; i++) {
        free(map->entries[i].spc);
        tn_set_free(&map->entries[i].numbers);
    }
    free(map->entries);
    *map = (struct spc_map){0};
}
