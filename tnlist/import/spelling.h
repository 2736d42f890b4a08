/* The digits of a number, found among the punctuation that people and spreadsheets put around them. */
#pragma once

#include "tnlist/number.h"

enum spelling_fault {
    SPELLING_GOOD,
    SPELLING_NO_DIGIT,
    SPELLING_LETTER,
    SPELLING_STRAY_MARK,
    SPELLING_SCIENTIFIC,
    SPELLING_DATE,
    SPELLING_TOO_LONG,
    SPELLING_HYPHENATED_PAIR,
    SPELLING_SPACED_PAIR,
    SPELLING_SYMBOL_MISUSED,
};

struct spelling {
    uint8_t digits[2 * TN_MAX_LENGTH + 2]; /* with '*' and '#', and '0' for each X */
    size_t length;
    size_t wildcards; /* how many of the last digits were X */
    bool has_plus;
    bool has_symbol;
};

/* Formats no message, so it is cheap to ask of any cell. */
enum spelling_fault spelling_read(struct bytes text, struct spelling *spelling);

/* What is wrong and what to do, as the rest of a sentence that begins with the text. */
const char *spelling_advice(enum spelling_fault fault);

/* Without white space and invisible marks at either end. */
struct bytes spelling_trim(struct bytes text);

/* The same, and without the quoting that keeps a spreadsheet from changing a value: '0123 or ="0123". */
struct bytes spelling_unquote(struct bytes text);
