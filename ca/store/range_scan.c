#include "ca/store/range_scan.h"

enum {
    MISSES_BEFORE_JUMP = 8,
    BITS_PER_SPAN = 4,
    WIDEST_SPAN = 13, /* 10^15 has that many hexadecimal digits */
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
        struct tn_range range = range_of_row(&rows);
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

struct tn_range range_of_row(struct rows *rows)
{
    return (struct tn_range){(tn_t)rows_integer(rows, 0), (tn_t)rows_integer(rows, 1)};
}

int64_t range_span(struct tn_range range)
{
    int64_t span = 0;

    for (uint64_t width = range.last - range.first; width > 0; width >>= BITS_PER_SPAN)
        span++;
    return span;
}

/* Retired rows are selected too: were they filtered out here, one step could run on through millions of them. */
bool range_scan_all_lists(struct store *store, const struct tn_set *wanted, range_visitor *visit, void *context,
                          struct error *error)
{
    bool ok = true;

    for (int64_t span = 0; ok && span <= WIDEST_SPAN; span++) {
        struct value values[] = {integer_value(0), integer_value(span), {.type = VALUE_END}};
        struct range_scan scan = {
            .sql = "SELECT first_number, last_number, list_id, added_in, removed_in FROM list_ranges"
                   " WHERE last_number >= $1 AND span = $2 ORDER BY last_number",
            .values = values,
            .reach = (UINT64_C(1) << (BITS_PER_SPAN * span)) - 1,
            .visit = visit,
            .context = context,
        };
        ok = range_scan_run(store, &scan, wanted, error);
    }
    return ok;
}
