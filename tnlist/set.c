#include "tnlist/set.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tnlist/base/array.h"
#include "tnlist/base/text.h"
#include "tnlist/sort.h"

enum {
    DESCRIBED_RANGES = 10
};

/* Extends `range` over `next` if that begins inside it or right after it. */
static bool absorb(struct tn_range *range, struct tn_range next)
{
    if (next.first < range->first || next.first > range->last + 1)
        return false;
    if (next.last > range->last)
        range->last = next.last;
    return true;
}

bool tn_set_add(struct tn_set *set, struct tn_range range, struct error *error)
{
    if (set->count > 0 && absorb(&set->ranges[set->count - 1], range))
        return true;

    struct tn_range *ranges = array_grow(set->ranges, set->count, sizeof *ranges);
    if (ranges == NULL)
        return fail_memory(error);
    set->ranges = ranges;
    ranges[set->count++] = range;
    return true;
}

void tn_set_normalize(struct tn_set *set)
{
    size_t kept = 0;

    tn_ranges_sort(set->ranges, set->count);
    for (size_t i = 0; i < set->count; i++)
        if (kept == 0 || !absorb(&set->ranges[kept - 1], set->ranges[i]))
            set->ranges[kept++] = set->ranges[i];
    set->count = kept;
}

/* The index of the first range from `low` on that reaches `number`. It gallops, so a near answer is cheap. */
static size_t seek(const struct tn_set *set, size_t low, tn_t number)
{
    size_t high = low;

    for (size_t step = 1; high < set->count && set->ranges[high].last < number; step *= 2) {
        low = high + 1;
        high = step < set->count - high ? high + step : set->count;
    }
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (set->ranges[middle].last < number)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

bool tn_set_contains(const struct tn_set *set, tn_t number)
{
    size_t index = seek(set, 0, number);

    return index < set->count && set->ranges[index].first <= number;
}

uint64_t tn_set_size(const struct tn_set *set)
{
    uint64_t size = 0;

    for (size_t i = 0; i < set->count; i++)
        size += set->ranges[i].last - set->ranges[i].first + 1;
    return size;
}

bool tn_set_equal(const struct tn_set *left, const struct tn_set *right)
{
    return left->count == right->count &&
           (left->count == 0 || memcmp(left->ranges, right->ranges, left->count * sizeof *left->ranges) == 0);
}

bool tn_set_within(const struct tn_set *inner, const struct tn_set *outer)
{
    for (size_t i = 0, j = 0; i < inner->count; i++) {
        j = seek(outer, j, inner->ranges[i].last);
        if (j == outer->count || outer->ranges[j].first > inner->ranges[i].first)
            return false;
    }
    return true;
}

bool tn_set_union(const struct tn_set *left, const struct tn_set *right, struct tn_set *result, struct error *error)
{
    for (size_t i = 0, j = 0; i < left->count || j < right->count;) {
        bool from_left = j == right->count || (i < left->count && left->ranges[i].first < right->ranges[j].first);
        if (!tn_set_add(result, from_left ? left->ranges[i++] : right->ranges[j++], error))
            return false;
    }
    return true;
}

bool tn_set_intersect(const struct tn_set *left, const struct tn_set *right, struct tn_set *result, struct error *error)
{
    for (size_t i = 0, start = 0; i < left->count; i++) {
        struct tn_range range = left->ranges[i];
        start = seek(right, start, range.first);
        for (size_t j = start; j < right->count && right->ranges[j].first <= range.last; j++) {
            struct tn_range other = right->ranges[j];
            struct tn_range common = {range.first > other.first ? range.first : other.first,
                                      range.last < other.last ? range.last : other.last};
            if (!tn_set_add(result, common, error))
                return false;
        }
    }
    return true;
}

bool tn_set_subtract(const struct tn_set *left, const struct tn_set *right, struct tn_set *result, struct error *error)
{
    for (size_t i = 0, start = 0; i < left->count; i++) {
        struct tn_range rest = left->ranges[i];
        start = seek(right, start, rest.first);
        for (size_t j = start; j < right->count && right->ranges[j].first <= rest.last; j++) {
            struct tn_range hole = right->ranges[j];
            if (hole.first > rest.first && !tn_set_add(result, (struct tn_range){rest.first, hole.first - 1}, error))
                return false;
            rest.first = hole.last + 1;
        }
        if (rest.first <= rest.last && !tn_set_add(result, rest, error))
            return false;
    }
    return true;
}

const char *tn_set_describe(const struct tn_set *set, char out[TN_SET_TEXT_SIZE])
{
    struct tn_set shown = {set->ranges, set->count < DESCRIBED_RANGES ? set->count : DESCRIBED_RANGES};
    uint64_t more = tn_set_size(set) - tn_set_size(&shown);
    char text[TN_RANGE_TEXT_SIZE];
    char *end = out;

    *end = '\0';
    for (size_t i = 0; i < shown.count; i++)
        end = stpcpy(stpcpy(end, i > 0 ? ", " : ""), tn_range_format(shown.ranges[i], text));
    if (more > 0)
        snprintf(end, TN_SET_TEXT_SIZE - (size_t)(end - out), " and %" PRIu64 " more number%s", more,
                 text_plural(more));
    return out;
}

void tn_set_free(struct tn_set *set)
{
    free(set->ranges);
    *set = (struct tn_set){0};
}
