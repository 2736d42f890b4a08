#include "ca/store/range_scan.h"

enum {
    MISSES_BEFORE_JUMP = 8
};

/* The number of wanted ranges that begin at or before `number`. */
static size_t count_begun(const struct tn_set *wanted, tn_t number)
{
    size_t low = 0;

    for (size_t high = wanted->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (wanted->ranges[middle].first <= number)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Reads on from the wanted range `*next`, and leaves there the one to jump to, or their count when all is done. */
static bool read_stretch(struct store *store, const struct range_scan *scan, const struct tn_set *wanted, size_t *next,
                         struct error *error)
{
    scan->values[0] = integer_value((int64_t)wanted->ranges[*next].first);
    *next = wanted->count;

    struct rows rows = rows_select(store, scan->sql, scan->values, error);
    for (unsigned int misses = 0; rows_next(&rows);) {
        struct tn_range range = {(tn_t)rows_integer(&rows, 0), (tn_t)rows_integer(&rows, 1)};
        size_t begun = count_begun(wanted, range.last);
        tn_t latest = wanted->ranges[begun - 1].last;
        if (latest >= range.first) {
            misses = 0;
            rows_require(&rows, scan->visit(scan->context, range, &rows, error));
        } else if (latest + scan->reach < range.last && (begun == wanted->count || ++misses > MISSES_BEFORE_JUMP)) {
            *next = begun; /* no later row reaches back to the ranges that have begun */
            break;
        }
    }
    return rows_end(&rows);
}

bool range_scan_run(struct store *store, const struct range_scan *scan, const struct tn_set *wanted,
                    struct error *error)
{
    for (size_t next = 0; next < wanted->count;)
        if (!read_stretch(store, scan, wanted, &next, error))
            return false;
    return true;
}

bool range_collect(void *set, struct tn_range range, struct rows *rows, struct error *error)
{
    (void)rows;
    return tn_set_add(set, range, error);
}
