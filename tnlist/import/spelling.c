#include "tnlist/import/spelling.h"

#include <string.h>
#include <unictype.h>
#include <unistr.h>

enum {
    PLAIN_SIZE = 96,
    COUNTRY_CODE_LENGTH = 3,
    SUBSCRIBER_LENGTH = 5, /* the fewest digits after an area code */
    LOCAL_LENGTH = 7,      /* the fewest digits that are a subscriber's number */
    WHOLE_LENGTH = 10,     /* so many digits can be a whole number, with more after it */
    AMERICAN_LENGTH = 11   /* of every number with country code 1 */
};

#define DIGITS "0123456789"

static const char *const advice[] = {
    [SPELLING_NO_DIGIT] = "is not a telephone number; correct or remove it",
    [SPELLING_LETTER] = "has a letter among its digits; write only digits, or X for the last digits of a block",
    [SPELLING_STRAY_MARK] = "has a mark that does not belong in a telephone number; write one number, as +12025550100",
    [SPELLING_SCIENTIFIC] = "is in scientific notation, in which a spreadsheet drops digits; format the column as "
                            "text and export it again from the original",
    [SPELLING_DATE] = "looks like a date; if it is a number, write it without punctuation",
    [SPELLING_TOO_LONG] = "has more than 15 digits (RFC 8226 section 9); write one number, or a range as FIRST..LAST",
    [SPELLING_HYPHENATED_PAIR] = "goes on after a whole number, and a hyphen never makes a range; write a range as "
                                 "FIRST..LAST, or one number without the hyphen",
    [SPELLING_SPACED_PAIR] = "goes on after a whole number; write one number without gaps, a range as FIRST..LAST, or "
                             "give --separator space if these are columns",
    [SPELLING_SYMBOL_MISUSED] = "has * or # where no service code does; write a block as 1202555XXXX, and a comment "
                                "with a space after the #",
};

const char *spelling_advice(enum spelling_fault fault)
{
    return advice[fault];
}

static bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

/* The ASCII character that does the same job: NUL for an invisible one, 'a' for a letter, '?' for anything else. */
static char plain_character(ucs4_t character)
{
    if (character >= 0xff01 && character <= 0xff5e) /* the full-width forms */
        character -= 0xff01 - '!';
    if (character >= ' ' && character <= '~')
        return (char)character;
    if (uc_is_property_white_space(character))
        return ' ';
    if (uc_is_property_default_ignorable_code_point(character))
        return '\0';
    if (uc_is_property_dash(character) || character == 0x2043 || character == 0x30fc)
        return '-';
    if (uc_is_property_quotation_mark(character))
        return '\'';
    if (uc_decimal_value(character) >= 0)
        return (char)('0' + uc_decimal_value(character));
    return uc_is_alpha(character) ? 'a' : '?';
}

/* strchr finds NUL in every string, so invisible characters always go. */
static struct bytes strip(struct bytes text, const char *leading, const char *trailing)
{
    ucs4_t character;

    while (text.size > 0 && !is_digit((char)text.data[0])) {
        int length = u8_mbtouc(&character, text.data, text.size);
        if (strchr(leading, plain_character(character)) == NULL)
            break;
        text = bytes_skip(text, (size_t)length);
    }
    while (text.size > 0 && !is_digit((char)text.data[text.size - 1])) {
        const uint8_t *last = u8_prev(&character, text.data + text.size, text.data);
        if (last == NULL || strchr(trailing, plain_character(character)) == NULL)
            break;
        text.size = (size_t)(last - text.data);
    }
    return text;
}

struct bytes spelling_trim(struct bytes text)
{
    return strip(text, " ", " ");
}

struct bytes spelling_unquote(struct bytes text)
{
    return strip(text, " ='\"", " '\"");
}

static bool make_plain(struct bytes text, char plain[PLAIN_SIZE])
{
    size_t length = 0;

    while (text.size > 0 && length + 1 < PLAIN_SIZE) {
        ucs4_t character;
        text = bytes_skip(text, (size_t)u8_mbtouc(&character, text.data, text.size));
        plain[length] = plain_character(character);
        length += plain[length] != '\0';
    }
    plain[length] = '\0';
    return text.size == 0;
}

static bool is_scientific(const char *text)
{
    text += *text == '+';
    if (!is_digit(text[0]))
        return false;

    bool has_fraction = text[1] == '.' || text[1] == ',';
    text += strspn(text, DIGITS ".,");
    if (*text != 'E' && *text != 'e')
        return false;
    return text[1] == '+' ? is_digit(text[2]) : has_fraction && is_digit(text[1]);
}

/* 1.2025550100E+10 has every digit that its exponent calls for, so nothing was rounded away. */
static bool read_exact_scientific(const char *text, struct spelling *spelling)
{
    if (text[0] == '0' || (text[1] != '.' && text[1] != ','))
        return false;

    size_t places = strspn(text + 2, DIGITS);
    const char *rest = text + 2 + places;
    uint64_t exponent;
    if ((rest[0] != 'E' && rest[0] != 'e') ||
        !bytes_to_unsigned(bytes_of(rest + 1 + (rest[1] == '+')), TN_MAX_LENGTH - 1, &exponent) || exponent != places)
        return false;
    spelling->digits[0] = (uint8_t)text[0];
    memcpy(spelling->digits + 1, text + 2, places);
    spelling->length = 1 + places;
    return true;
}

/* In a pattern, "YC" is a century, 'M' and 'D' begin a month and a day, and '-' is any mark between them. */
static bool matches_date(const char *text, const char *pattern)
{
    for (; *pattern != '\0'; pattern++, text++) {
        const char *allowed = *pattern == 'Y'   ? "12"
                              : *pattern == 'C' ? "09"
                              : *pattern == 'M' ? "01"
                              : *pattern == 'D' ? "0123"
                              : *pattern == '-' ? "-./"
                                                : DIGITS;
        if (*text == '\0' || strchr(allowed, *text) == NULL)
            return false;
    }
    return *text == '\0' || *text == ' ' || *text == 'T';
}

static bool is_date(const char *text)
{
    static const char *const patterns[] = {"YC99-M9-D9", "D9-D9-YC99", "9-D9-YC99", "D9-9-YC99", "9-9-YC99"};

    for (size_t i = 0; i < COUNT_OF(patterns); i++)
        if (matches_date(text, patterns[i]))
            return true;
    return false;
}

/* Undoes what a numeric format adds: ".0" or ",00" at the end, and a mark before each three digits. */
static void drop_numeric_format(char *text)
{
    size_t lead = strspn(text, DIGITS);
    char *end = text + lead;
    char mark = *end;

    while (lead >= 1 && lead <= 3 && *end == mark && mark != '\0' && strchr(",.' ", mark) != NULL &&
           strspn(end + 1, DIGITS) == 3)
        end += 4;

    bool is_grouped = end > text + lead;
    bool has_fraction = (*end == '.' || *end == ',') && (strcmp(end + 1, "0") == 0 || strcmp(end + 1, "00") == 0);
    if (end - text < LOCAL_LENGTH || (*end != '\0' && (!has_fraction || (is_grouped && *end == mark))))
        return;
    *end = '\0';
    for (char *gap = text + lead; gap < end; gap += 4)
        *gap = ' ';
}

static size_t count_digits(const char *text, const char *end)
{
    size_t count = 0;

    for (; text < end; text++)
        count += is_digit(*text);
    return count;
}

/* [202] 555-0100 and 030/1234567. Further on, the same marks give alternatives: 1202555010[12], 5550100/01. */
static void drop_area_code_marks(char *text)
{
    char *mark = strpbrk(text, "[/");

    if (mark == NULL)
        return;

    size_t before = count_digits(text, mark);
    char *close = mark + 1 + strspn(mark + 1, "+" DIGITS);
    if (*mark == '[' && *close == ']' && before <= COUNTRY_CODE_LENGTH &&
        count_digits(close, strchr(close, '\0')) >= SUBSCRIBER_LENGTH) {
        *mark = '(';
        *close = ')';
    } else if (*mark == '/' && (*text == '0' || *text == '+') && before < LOCAL_LENGTH &&
               count_digits(mark, strchr(mark, '\0')) >= SUBSCRIBER_LENGTH) {
        *mark = ' ';
    }
}

/* Could what has been read be one number, and what follows the gap a second, an extension or a range's end? */
static enum spelling_fault judge_gap(const struct spelling *so_far, size_t run, const char *rest)
{
    const char *next = rest + strspn(rest, " .-()");
    bool is_hyphen = memchr(rest, '-', (size_t)(next - rest)) != NULL;
    bool is_dialled_abroad =
        so_far->length > 2 && (memcmp(so_far->digits, "00", 2) == 0 || memcmp(so_far->digits, "011", 3) == 0);

    if (*next == '\0')
        return is_hyphen ? SPELLING_STRAY_MARK : SPELLING_GOOD;
    if (run >= WHOLE_LENGTH || (so_far->length == AMERICAN_LENGTH && so_far->digits[0] == '1') ||
        (run == so_far->length && run >= LOCAL_LENGTH - 1 && strspn(next, DIGITS) == run) ||
        (is_hyphen && so_far->length >= WHOLE_LENGTH && !is_dialled_abroad))
        return is_hyphen ? SPELLING_HYPHENATED_PAIR : SPELLING_SPACED_PAIR;
    return SPELLING_GOOD;
}

static enum spelling_fault add_digit(struct spelling *spelling, char character)
{
    bool is_wildcard = character == 'X' || character == 'x';

    if (spelling->length == sizeof spelling->digits)
        return SPELLING_TOO_LONG;
    if (is_wildcard ? spelling->length == 0 : spelling->wildcards > 0)
        return SPELLING_LETTER;
    spelling->digits[spelling->length++] = is_wildcard ? '0' : (uint8_t)character;
    spelling->wildcards += is_wildcard;
    spelling->has_symbol |= character == '*' || character == '#';
    return SPELLING_GOOD;
}

static enum spelling_fault collect(const char *text, struct spelling *spelling)
{
    enum spelling_fault fault = SPELLING_GOOD;

    for (size_t run = 0; *text != '\0' && fault == SPELLING_GOOD; text++) {
        if (is_digit(*text) || strchr("Xx*#", *text) != NULL) {
            fault = add_digit(spelling, *text);
            run++;
        } else if (*text == '+' && spelling->length == 0 && !spelling->has_plus) {
            spelling->has_plus = true;
        } else if (strchr(spelling->length > 0 ? " .-()" : " (", *text) != NULL && strncmp(text, "..", 2) != 0) {
            fault = run > 0 ? judge_gap(spelling, run, text) : SPELLING_GOOD;
            run = 0;
            if (spelling->length > 0 && spelling->length <= 5 && strncmp(text, "(0)", 3) == 0)
                text += 2; /* +44 (0)20: the trunk prefix, for callers at home */
        } else {
            fault = uc_is_alpha((uint8_t)*text) ? SPELLING_LETTER : SPELLING_STRAY_MARK;
        }
    }
    return fault;
}

/* "1202555****" means a block, and "#12025550100" a line that was struck out. */
static bool misuses_symbol(const struct spelling *spelling)
{
    const uint8_t *digits = spelling->digits;
    size_t length = spelling->length;

    return spelling->wildcards > 0 || (length >= LOCAL_LENGTH && digits[length - 1] == '*') ||
           (length > LOCAL_LENGTH && digits[0] == '#' && memchr(digits + 1, '#', length - 1) == NULL);
}

static bool copy_bare_digits(struct bytes text, struct spelling *spelling)
{
    bool has_plus = text.size > 0 && text.data[0] == '+';
    size_t length = text.size - has_plus;

    if (length == 0 || length > TN_MAX_LENGTH)
        return false;
    for (size_t i = has_plus; i < text.size; i++)
        if (!is_digit((char)text.data[i]))
            return false;
    memcpy(spelling->digits, text.data + has_plus, length);
    spelling->length = length;
    spelling->has_plus = has_plus;
    return true;
}

static enum spelling_fault read_punctuated(struct bytes text, struct spelling *spelling)
{
    char plain[PLAIN_SIZE] = "";

    text = strip(text, " ='\"<", " '\">");
    if (bytes_start_with_any_case(text, "tel:"))
        text = spelling_trim(bytes_skip(text, strlen("tel:")));

    bool is_whole = make_plain(text, plain);
    if (strpbrk(plain, DIGITS) == NULL || strcmp(plain, "#DIV/0!") == 0)
        return SPELLING_NO_DIGIT;
    if (is_scientific(plain))
        return read_exact_scientific(plain, spelling) ? SPELLING_GOOD : SPELLING_SCIENTIFIC;
    if (is_date(plain))
        return SPELLING_DATE;
    drop_numeric_format(plain + (*plain == '+'));
    drop_area_code_marks(plain);

    enum spelling_fault fault = collect(plain, spelling);
    if (fault != SPELLING_GOOD)
        return fault;
    if (spelling->has_symbol && misuses_symbol(spelling))
        return SPELLING_SYMBOL_MISUSED;
    return is_whole ? SPELLING_GOOD : SPELLING_TOO_LONG;
}

enum spelling_fault spelling_read(struct bytes text, struct spelling *spelling)
{
    *spelling = (struct spelling){0};
    return copy_bare_digits(text, spelling) ? SPELLING_GOOD : read_punctuated(text, spelling);
}
