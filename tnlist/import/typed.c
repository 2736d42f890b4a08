#include "tnlist/import/typed.h"

#include <inttypes.h>
#include <string.h>

#include "tnlist/base/text.h"
#include "tnlist/import/spelling.h"

enum {
    SHOWN_SIZE = 80,
    NATIONAL_LENGTH = 10, /* few international numbers are this short */
    MACHINE_DIGITS = 3,   /* numbers for machines are longer than others by this many, or more */
};

#define fail_text(error, text, ...)                                                                                    \
    (error_set(error, REASON_INPUT_INVALID, __VA_ARGS__), fail_about(error, text), false)

bool fail_about(struct error *error, struct bytes text)
{
    char shown[SHOWN_SIZE];

    return fail(error, error->reason, "\"%s\" %s", text_excerpt(spelling_trim(text), shown, sizeof shown),
                error->message);
}

/* `prefix` is the country code that was put before `digits`. */
static enum doubt judge(const struct dialling *dialling, const struct spelling *spelling, const char *prefix,
                        struct bytes digits)
{
    size_t length = digits.size;

    if (spelling->has_symbol)
        return DOUBT_NONE;
    if (spelling->has_plus)
        return spelling->digits[0] == '1' && length != 1 + NATIONAL_LENGTH ? DOUBT_LENGTH : DOUBT_NONE;
    if (*prefix != '\0' && !dialling_fits(dialling, length))
        return length < dialling->longest + MACHINE_DIGITS ? DOUBT_LENGTH : DOUBT_NONE;
    if (*prefix != '\0')
        return dialling_is_overseas(dialling, digits) ? DOUBT_OVERSEAS : DOUBT_NONE;
    if (dialling->country_code != NULL)
        return length <= SHORT_CODE_LENGTH ? DOUBT_COUNTRY : DOUBT_NONE;
    return spelling->digits[0] == '0' || length <= NATIONAL_LENGTH ? DOUBT_COUNTRY : DOUBT_NONE;
}

/* A number or a block. */
static bool read_block(const struct number_reader *reader, struct bytes text, struct tn_range *range, enum doubt *doubt,
                       struct error *error)
{
    struct spelling spelling;
    enum spelling_fault fault = spelling_read(text, &spelling);
    struct bytes digits = {spelling.digits, spelling.length};
    const char *prefix = "";
    uint8_t whole[TN_MAX_LENGTH + sizeof spelling.digits];

    if (fault != SPELLING_GOOD)
        return fail_text(error, text, "%s", spelling_advice(fault));
    if (spelling.has_plus && spelling.digits[0] == '0')
        return fail_text(error, text, "has no country code after its +, since none begins with 0; correct it");
    if (reader->dialling.country_code != NULL && !spelling.has_plus && !spelling.has_symbol &&
        !dialling_resolve(&reader->dialling, &digits, &prefix, error))
        return fail_about(error, text);
    if (digits.size <= spelling.wildcards)
        return fail_text(error, text, "has no digit after its dialling prefix; write where the block begins");

    size_t length = 0;
    for (; prefix[length] != '\0'; length++)
        whole[length] = (uint8_t)prefix[length];
    memcpy(whole + length, digits.data, digits.size);
    length += digits.size;
    if (!tn_parse((struct bytes){whole, length}, &range->first))
        return fail_text(error, text, "%s", spelling_advice(SPELLING_TOO_LONG));

    uint64_t count = 1;
    for (size_t i = 0; i < spelling.wildcards; i++)
        count *= 10;
    range->last = range->first + count - 1;
    *doubt = judge(&reader->dialling, &spelling, prefix, digits);
    return true;
}

static void note(struct number_reader *reader, enum doubt doubt, tn_t number)
{
    if (doubt != DOUBT_NONE && reader->doubts[doubt].count++ == 0)
        reader->doubts[doubt].first = number;
}

static bool check_ends(struct tn_range range, struct error *error)
{
    char text[TN_RANGE_TEXT_SIZE];
    const char *fault = NULL;

    if (range.first == range.last)
        return true;
    if (!tn_is_decimal(range.first) || !tn_is_decimal(range.last))
        fault = "has * or #, which only a single number may (RFC 8226 section 9); list each number";
    else if (tn_last_of_length(range.first) != tn_last_of_length(range.last))
        fault = "has ends of different lengths (RFC 8226 section 9); write both in full";
    else if (range.first > range.last)
        fault = "runs backwards; put the lower number first";
    return fault == NULL || fail(error, REASON_INPUT_INVALID, "the range %s %s", tn_range_format(range, text), fault);
}

bool tn_read_ends(struct number_reader *reader, struct bytes first, struct bytes last, struct tn_range *range,
                  struct error *error)
{
    struct tn_range low = {0};
    struct tn_range high = {0};
    enum doubt doubt = DOUBT_NONE;

    if (spelling_trim(first).size == 0 || spelling_trim(last).size == 0)
        return fail(error, REASON_INPUT_INVALID, "the range lacks its %s number; write both ends",
                    spelling_trim(first).size == 0 ? "first" : "last");
    if (!read_block(reader, last, &high, &doubt, error) || !read_block(reader, first, &low, &doubt, error))
        return false;
    *range = (struct tn_range){low.first, high.last};
    note(reader, doubt, range->first);
    return check_ends(*range, error);
}

bool tn_read_range(struct number_reader *reader, struct bytes text, struct tn_range *range, struct error *error)
{
    size_t dots = text.size > 0 && memchr(text.data, '.', text.size) != NULL ? bytes_find(text, "..") : text.size;
    enum doubt doubt = DOUBT_NONE;

    if (dots < text.size)
        return tn_read_ends(reader, bytes_take(text, dots), bytes_skip(text, dots + 2), range, error);
    if (!read_block(reader, text, range, &doubt, error))
        return false;
    note(reader, doubt, range->first);
    return true;
}

static const char *describe(const struct number_reader *reader, enum doubt doubt)
{
    if (doubt == DOUBT_LENGTH)
        return "too short or too long for the country; check for a digit that is missing or extra";
    if (doubt == DOUBT_OVERSEAS)
        return "overseas, where calls have another country code; read each territory's rows with --where and its "
               "own --country-code";
    return reader->dialling.country_code != NULL
               ? "too short for a country code; a short code is kept as written"
               : "national, but calls are matched with their country code (RFC 8224 section 8.3); give "
                 "--country-code, or write numbers with +";
}

bool number_reader_warn(const struct number_reader *reader, const char *place, struct strings *warnings,
                        struct error *error)
{
    bool ok = true;

    for (enum doubt doubt = 0; ok && doubt < DOUBT_NONE; doubt++) {
        uint64_t count = reader->doubts[doubt].count;
        char number[TN_TEXT_SIZE];
        if (count == 1)
            ok = add_warning(warnings, error, "%s: %s looks %s", place, tn_format(reader->doubts[doubt].first, number),
                             describe(reader, doubt));
        else if (count > 1)
            ok = add_warning(warnings, error, "%s: %s and %" PRIu64 " more look %s", place,
                             tn_format(reader->doubts[doubt].first, number), count - 1, describe(reader, doubt));
    }
    return ok;
}
