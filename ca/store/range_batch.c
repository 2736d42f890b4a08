#include "ca/store/range_batch.h"

#include <string.h>

struct gathering {
    struct range_batch batch;
    struct value *list_ids; /* among its values */
    size_t list_count;
    batch_visitor *visit;
    void *context;
};

/* No list has the id 0. */
static bool hand_over(struct gathering *gathering, struct error *error)
{
    while (gathering->list_count < BATCH_LISTS)
        gathering->list_ids[gathering->list_count++] = integer_value(0);

    bool ok = gathering->batch.count == 0 || gathering->visit(gathering->context, &gathering->batch, error);
    gathering->batch.count = gathering->list_count = 0;
    return ok;
}

static bool gather(void *context, struct tn_range range, struct rows *rows, struct error *error)
{
    struct gathering *gathering = context;
    struct range_batch *batch = &gathering->batch;
    int64_t list_id = rows_integer(rows, COLUMN_LIST_ID);
    size_t index = 0;

    while (index < gathering->list_count && gathering->list_ids[index].integer != list_id)
        index++;
    if (index == gathering->list_count)
        gathering->list_ids[gathering->list_count++] = integer_value(list_id);
    batch->ranges[batch->count++] = (struct listed_range){list_id, range, rows_integer(rows, COLUMN_REMOVED_IN) != 0};
    return (gathering->list_count < BATCH_LISTS && batch->count < BATCH_RANGES) || hand_over(gathering, error);
}

bool range_batch_each(struct store *store, const struct tn_set *wanted, const struct value own[BATCH_OWN_VALUES],
                      batch_visitor *visit, void *context, struct error *error)
{
    struct listed_range ranges[BATCH_RANGES];
    struct gathering gathering = {.batch.ranges = ranges, .visit = visit, .context = context};

    memcpy(gathering.batch.values, own, BATCH_OWN_VALUES * sizeof *own);
    gathering.list_ids = gathering.batch.values + BATCH_OWN_VALUES;
    return range_scan_all_lists(store, wanted, gather, &gathering, error) && hand_over(&gathering, error);
}
