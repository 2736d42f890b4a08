#include "ca/api/reach.h"

#include "delegate/trust/judge.h"

bool reach_is_known(const struct credential *credential)
{
    for (size_t i = 0; i < credential->path.length; i++)
        if (credential->scope.levels[i].is_incomplete)
            return false;
    return true;
}

uint64_t reach_count(const struct credential *credential)
{
    const struct scope_level *level = &credential->scope.levels[0];
    uint64_t count = 0;

    for (size_t i = 0; i < level->part_count; i++) {
        if (level->parts[i]->spcs.count > 0)
            return REACH_UNCOUNTED;
        count += tn_set_size(&level->parts[i]->numbers);
    }
    return level->is_incomplete ? REACH_UNCOUNTED : count;
}
