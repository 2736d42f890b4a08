#include "ca/store/change.h"

bool change_is_empty(const struct change *change)
{
    return tn_list_is_empty(&change->added) && tn_list_is_empty(&change->removed);
}

void change_free(struct change *change)
{
    tn_list_free(&change->added);
    tn_list_free(&change->removed);
}
