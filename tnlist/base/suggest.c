#include "tnlist/base/suggest.h"

#include <ctype.h>
#include <string.h>

enum {
    LONGEST_WORD = 47
};

static size_t smaller(size_t left, size_t right)
{
    return left < right ? left : right;
}

/* Insertions, deletions, substitutions and swaps of neighbours, whatever the case. */
static size_t edit_distance(const char *left, size_t left_length, const char *right, size_t right_length)
{
    size_t cost[LONGEST_WORD + 1][LONGEST_WORD + 1];

    for (size_t i = 0; i <= left_length; i++) {
        for (size_t j = 0; j <= right_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            size_t differs = tolower((unsigned char)left[i - 1]) != tolower((unsigned char)right[j - 1]);
            cost[i][j] = smaller(cost[i - 1][j - 1] + differs, smaller(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && left[i - 1] == right[j - 2] && left[i - 2] == right[j - 1])
                cost[i][j] = smaller(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[left_length][right_length];
}

void suggestion_offer(struct suggestion *suggestion, const char *known)
{
    size_t typed_length = strlen(suggestion->typed);
    size_t known_length = strlen(known);

    if (typed_length > LONGEST_WORD || known_length > LONGEST_WORD)
        return;

    size_t common = smaller(typed_length, known_length);
    size_t distance = edit_distance(suggestion->typed, typed_length, known, known_length);
    if (common >= 3 && strncmp(suggestion->typed, known, common) == 0)
        distance = smaller(distance, 2); /* one word begins with the other */
    if (distance <= 1 + typed_length / 4 && (suggestion->best == NULL || distance < suggestion->distance)) {
        suggestion->best = known;
        suggestion->distance = distance;
    }
}
