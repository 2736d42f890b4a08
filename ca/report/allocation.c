#include "ca/report/allocation.h"

#include <string.h>

static uint64_t size_of(struct tn_range range)
{
    return range.last - range.first + 1;
}

/* The part of a range from `*next` on, which then moves past it. False if there is none. */
static bool take_new(struct tn_range range, tn_t *next, struct tn_range *part)
{
    if (range.last < *next)
        return false;
    *part = (struct tn_range){range.first > *next ? range.first : *next, range.last};
    *next = range.last + 1;
    return true;
}

static size_t place_of(const struct allocation *allocation, const char *holder)
{
    size_t place = 0;

    while (place < NAMED_HOLDERS &&
           (allocation->holders[place] == NULL || strcmp(allocation->holders[place], holder) != 0))
        place++;
    return place;
}

/* Keeps the holders in descending order as one of them rises to that count. */
static void rank(struct allocation *allocation, const char *holder, uint64_t count)
{
    size_t place = place_of(allocation, holder);

    if (place == NAMED_HOLDERS && count <= allocation->held[--place])
        return;
    for (; place > 0 && allocation->held[place - 1] < count; place--) {
        allocation->holders[place] = allocation->holders[place - 1];
        allocation->held[place] = allocation->held[place - 1];
    }
    allocation->holders[place] = holder;
    allocation->held[place] = count;
}

static bool rank_holders(const struct held_range *holdings, size_t count, struct allocation *allocation,
                         struct tn_set *handed_out, struct error *error)
{
    struct notes totals = {0};
    struct tn_range part;
    tn_t next = 0;
    bool ok = true;

    for (size_t i = 0; ok && i < count; i++) {
        const char *holder = holdings[i].certificate->holder;
        const struct note *so_far = notes_find(&totals, holder);
        uint64_t total = so_far != NULL ? (uint64_t)so_far->number : 0;
        if (take_new(holdings[i].range, &next, &part)) {
            total += size_of(part);
            ok = tn_set_add(handed_out, part, error);
            rank(allocation, holder, total);
        }
        ok = ok && notes_put(&totals, holder, (int64_t)total, NULL, error);
    }
    allocation->holder_count = totals.count;
    allocation->handed_out = allocation->held[NAMED_HOLDERS] = tn_set_size(handed_out);
    for (size_t i = 0; i < NAMED_HOLDERS; i++)
        allocation->held[NAMED_HOLDERS] -= allocation->held[i];
    notes_free(&totals);
    return ok;
}

/* How many numbers come before a slice. */
static uint64_t slice_start(const struct allocation *allocation, size_t index)
{
    return allocation->total * index / allocation->slice_count;
}

/* A place among the ranges of all numbers, which only moves on. */
struct cursor {
    const struct tn_range *range;
    uint64_t before;
};

static void advance(struct cursor *cursor)
{
    cursor->before += size_of(*cursor->range++);
}

static void cut_slices(const struct tn_set *all, struct allocation *allocation)
{
    struct cursor cursor = {all->ranges, 0};

    allocation->total = tn_set_size(all);
    allocation->slice_count = allocation->total < MOST_SLICES ? allocation->total : MOST_SLICES;
    allocation->last_number = all->ranges[all->count - 1].last;
    for (size_t i = 0; i < allocation->slice_count; i++) {
        uint64_t start = slice_start(allocation, i);
        while (cursor.before + size_of(*cursor.range) <= start)
            advance(&cursor);
        allocation->slices[i].first_number = cursor.range->first + (start - cursor.before);
        allocation->slices[i].size = slice_start(allocation, i + 1) - start;
    }
}

static void fill_slices(const struct tn_set *all, const struct held_range *holdings, size_t count,
                        struct allocation *allocation)
{
    struct cursor cursor = {all->ranges, 0};
    struct tn_range part;
    tn_t next = 0;
    size_t slice = 0;

    for (size_t i = 0; i < count; i++) {
        if (!take_new(holdings[i].range, &next, &part))
            continue;
        while (cursor.range->last < part.first)
            advance(&cursor);

        size_t place = place_of(allocation, holdings[i].certificate->holder);
        uint64_t start = cursor.before + (part.first - cursor.range->first);
        for (uint64_t end = start + size_of(part); start < end;) {
            while (slice_start(allocation, slice + 1) <= start)
                slice++;

            uint64_t stop = slice_start(allocation, slice + 1) < end ? slice_start(allocation, slice + 1) : end;
            allocation->slices[slice].held[place] += stop - start;
            start = stop;
        }
    }
}

bool allocation_make(const struct tn_set *own, const struct held_range *holdings, size_t count,
                     struct allocation *allocation, struct error *error)
{
    struct tn_set handed_out = {0};
    struct tn_set all = {0};
    bool ok =
        rank_holders(holdings, count, allocation, &handed_out, error) && tn_set_union(own, &handed_out, &all, error);

    allocation->is_bounded = own->count > 0;
    if (ok && all.count > 0) {
        cut_slices(&all, allocation);
        fill_slices(&all, holdings, count, allocation);
    }
    tn_set_free(&handed_out);
    tn_set_free(&all);
    return ok;
}
