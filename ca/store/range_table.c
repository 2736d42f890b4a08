#include "ca/store/range_table.h"

#define LAST_STORABLE ((tn_t)INT64_MAX)

bool range_table_scan(const struct range_table *table, const struct tn_set *wanted, range_visitor *visit, void *context,
                      struct error *error)
{
    struct tn_range every_number = {0, LAST_STORABLE};
    struct value values[] = {integer_value(0), table->owner, {.type = VALUE_END}};
    struct range_scan scan = {.sql = table->select, .values = values, .visit = visit, .context = context};

    return range_scan_run(table->store, &scan, wanted != NULL ? wanted : &(struct tn_set){&every_number, 1}, error);
}

struct comparison {
    enum change_kind kind;
    const struct tn_set *given;
    struct change *change;
    tn_t gap_start; /* just past the stored ranges seen so far */
};

static bool add_from_gap(const struct comparison *comparison, tn_t gap_end, struct error *error)
{
    struct tn_range gap = {comparison->gap_start, gap_end};

    return comparison->kind == CHANGE_REMOVE ||
           tn_set_intersect(&(struct tn_set){&gap, 1}, comparison->given, &comparison->change->added.numbers, error);
}

static bool compare_range(void *context, struct tn_range range, struct rows *rows, struct error *error)
{
    struct comparison *comparison = context;
    const struct tn_set stored = {&range, 1};
    struct tn_set *removed = &comparison->change->removed.numbers;

    (void)rows;
    if (!add_from_gap(comparison, range.first - 1, error))
        return false;
    comparison->gap_start = range.last + 1;
    if (comparison->kind == CHANGE_REMOVE)
        return tn_set_intersect(&stored, comparison->given, removed, error);
    return comparison->kind == CHANGE_ADD || tn_set_subtract(&stored, comparison->given, removed, error);
}

bool range_table_compare(const struct range_table *table, enum change_kind kind, const struct tn_set *given,
                         struct change *change, struct error *error)
{
    struct comparison comparison = {.kind = kind, .given = given, .change = change};

    return range_table_scan(table, kind == CHANGE_REPLACE ? NULL : given, compare_range, &comparison, error) &&
           add_from_gap(&comparison, LAST_STORABLE, error);
}

/* The stored ranges that lose a number, or that an added number is next to. */
static bool read_touched(const struct range_table *table, const struct change *change, struct tn_set *touched,
                         struct error *error)
{
    const struct tn_set *added = &change->added.numbers;
    struct tn_set widened = {0};
    bool ok = true;

    for (size_t i = 0; ok && i < added->count; i++)
        ok = tn_set_add(&widened, (struct tn_range){added->ranges[i].first - 1, added->ranges[i].last + 1}, error);
    ok = ok && range_table_scan(table, &widened, range_collect, touched, error) &&
         range_table_scan(table, &change->removed.numbers, range_collect, touched, error);
    tn_set_normalize(touched);
    tn_set_free(&widened);
    return ok;
}

bool range_table_apply(const struct range_table *table, const struct change *change, struct error *error)
{
    struct tn_set touched = {0};
    struct tn_set kept = {0};
    struct tn_set fresh = {0};
    bool ok = read_touched(table, change, &touched, error) &&
              tn_set_subtract(&touched, &change->removed.numbers, &kept, error);

    for (size_t i = 0; ok && i < touched.count; i++)
        ok = table->retire(table, touched.ranges[i], error);
    tn_set_free(&touched);
    ok = ok && tn_set_union(&kept, &change->added.numbers, &fresh, error);
    for (size_t i = 0; ok && i < fresh.count; i++)
        ok = table->insert(table, fresh.ranges[i], error);
    tn_set_free(&fresh);
    tn_set_free(&kept);
    return ok;
}
