#include "tnlist/number.h"

#include <string.h>

/* A number with '*' or '#' is read in base 12, doubled so that none has a neighbour, and marked by this bit. */
#define SYMBOLIC (UINT64_C(1) << 60)

static const char symbols[] = "0123456789*#";

static bool parse_symbolic(struct bytes text, tn_t *number)
{
    uint64_t value = 1;

    for (size_t i = 0; i < text.size; i++) {
        const char *symbol = memchr(symbols, text.data[i], sizeof symbols - 1);
        if (symbol == NULL)
            return false;
        value = value * 12 + (uint64_t)(symbol - symbols);
    }
    *number = SYMBOLIC | value * 2;
    return true;
}

bool tn_parse(struct bytes text, tn_t *number)
{
    uint64_t value = 1;

    if (text.size == 0 || text.size > TN_MAX_LENGTH)
        return false;
    for (size_t i = 0; i < text.size; i++) {
        if (text.data[i] < '0' || text.data[i] > '9')
            return parse_symbolic(text, number);
        value = value * 10 + (uint64_t)(text.data[i] - '0');
    }
    *number = value;
    return true;
}

bool tn_is_decimal(tn_t number)
{
    return number < SYMBOLIC;
}

tn_t tn_last_of_length(tn_t number)
{
    uint64_t next_length = 20;

    while (next_length <= number)
        next_length *= 10;
    return next_length - 1;
}

const char *tn_format(tn_t number, char out[TN_TEXT_SIZE])
{
    char text[TN_TEXT_SIZE] = "";
    size_t start = TN_MAX_LENGTH;

    if (tn_is_decimal(number)) {
        for (; number >= 100 && start > 1; number /= 100) { /* two at a time halves the wide divisions */
            unsigned int pair = (unsigned int)(number % 100);
            text[--start] = symbols[pair % 10];
            text[--start] = symbols[pair / 10];
        }
        if (number > 1 && start > 0)
            text[--start] = symbols[number % 10];
    } else {
        for (number = (number - SYMBOLIC) / 2; number > 1 && start > 0; number /= 12)
            text[--start] = symbols[number % 12];
    }
    return memcpy(out, text + start, sizeof text - start);
}

const char *tn_range_format(struct tn_range range, char out[TN_RANGE_TEXT_SIZE])
{
    size_t length = strlen(tn_format(range.first, out));

    if (range.last != range.first) {
        out[length] = out[length + 1] = '.';
        tn_format(range.last, out + length + 2);
    }
    return out;
}
