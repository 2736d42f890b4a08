#include "tnlist/sort.h"

enum {
    DIGIT_BITS = 8,
    BUCKETS = 1 << DIGIT_BITS,
    FEW = 48, /* up to here, insertion is faster */
};

static void insertion_sort(struct tn_range *ranges, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        struct tn_range range = ranges[i];
        size_t j = i;
        for (; j > 0 && ranges[j - 1].first > range.first; j--)
            ranges[j] = ranges[j - 1];
        ranges[j] = range;
    }
}

/* Finds the highest digit in which the ranges differ. False if they are in order already. */
static bool find_digit(const struct tn_range *ranges, size_t count, unsigned int *shift)
{
    uint64_t differences = 0;
    bool sorted = true;

    for (size_t i = 1; i < count; i++) {
        differences |= ranges[i].first ^ ranges[0].first;
        sorted = sorted && ranges[i - 1].first <= ranges[i].first;
    }
    *shift = 0;
    while (differences >> *shift >= BUCKETS)
        ++*shift;
    return !sorted;
}

/* Swaps each range into its digit's bucket, and leaves the buckets' ends in `ends`. */
static void distribute(struct tn_range *ranges, size_t count, unsigned int shift, size_t ends[BUCKETS])
{
    size_t next[BUCKETS];

    for (size_t i = 0; i < count; i++)
        ends[(ranges[i].first >> shift) % BUCKETS]++;
    for (size_t bucket = 0, total = 0; bucket < BUCKETS; bucket++) {
        next[bucket] = total;
        total += ends[bucket];
        ends[bucket] = total;
    }
    for (size_t bucket = 0; bucket < BUCKETS; bucket++) {
        while (next[bucket] < ends[bucket]) {
            size_t here = next[bucket];
            struct tn_range range = ranges[here];
            size_t place = next[(range.first >> shift) % BUCKETS]++;
            ranges[here] = ranges[place];
            ranges[place] = range;
        }
    }
}

void tn_ranges_sort(struct tn_range *ranges, size_t count)
{
    size_t ends[BUCKETS] = {0};
    unsigned int shift;

    if (count <= FEW) {
        insertion_sort(ranges, count);
    } else if (find_digit(ranges, count, &shift)) {
        distribute(ranges, count, shift, ends);
        for (size_t bucket = 0, start = 0; bucket < BUCKETS; start = ends[bucket++])
            if (ends[bucket] - start > 1)
                tn_ranges_sort(ranges + start, ends[bucket] - start);
    }
}
