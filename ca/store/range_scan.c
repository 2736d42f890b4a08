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

#define NEXT_END(span) "(SELECT min(last_number) FROM list_ranges WHERE span = " #span " AND last_number >= $1)"

/* For each span, the first number from `start` on at which a range ends, or 0. One round trip rules out most spans. */
static bool find_next_ends(struct store *store, tn_t start, tn_t ends[WIDEST_SPAN + 1], struct error *error)
{
    /* clang-format off */
    static const char sql[] = "SELECT "
        NEXT_END(0) "," NEXT_END(1) "," NEXT_END(2) "," NEXT_END(3) "," NEXT_END(4) "," NEXT_END(5) "," NEXT_END(6) ","
        NEXT_END(7) "," NEXT_END(8) "," NEXT_END(9) "," NEXT_END(10) "," NEXT_END(11) "," NEXT_END(12) "," NEXT_END(13);
    /* clang-format on */
    const struct value values[] = {integer_value((int64_t)start), {.type = VALUE_END}};
    struct rows rows = rows_select(store, sql, values, error);

    if (rows_next(&rows))
        for (int span = 0; span <= WIDEST_SPAN; span++)
            ends[span] = (tn_t)rows_integer(&rows, span);
    return rows_end(&rows);
}

/* Retired rows are selected too: were they filtered out here, one step could run on through millions of them. */
bool range_scan_all_lists(struct store *store, const struct tn_set *wanted, range_visitor *visit, void *context,
                          struct error *error)
{
    tn_t ends[WIDEST_SPAN + 1] = {0};

    if (wanted->count == 0)
        return true;

    bool ok = find_next_ends(store, wanted->ranges[0].first, ends, error);
    for (int span = 0; ok && span <= WIDEST_SPAN; span++) {
        uint64_t reach = (UINT64_C(1) << (BITS_PER_SPAN * span)) - 1;
        tn_t latest_end = wanted->ranges[wanted->count - 1].last + reach;
        struct value values[] = {
            integer_value(0), integer_value(span), integer_value((int64_t)latest_end), {.type = VALUE_END}};
        struct range_scan scan = {
            .sql = "SELECT first_number, last_number, list_id, added_in, removed_in FROM list_ranges"
                   " WHERE last_number >= $1 AND span = $2 AND last_number <= $3 ORDER BY last_number",
            .values = values,
            .reach = reach,
            .visit = visit,
            .context = context,
        };
        ok = ends[span] == 0 || ends[span] > latest_end || range_scan_run(store, &scan, wanted, error);
    }
    return ok;
}
