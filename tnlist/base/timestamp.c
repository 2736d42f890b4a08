#include "tnlist/base/timestamp.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#define DIGIT_COUNT (sizeof "YYYYMMDDhhmmss" - 1)
#define FIRST_SECOND_OF_YEAR_0 INT64_C(-62167219200)

static const struct {
    char letter;
    int64_t seconds;
} units[] = {
    {'y', SECONDS_PER_YEAR},    {'d', SECONDS_PER_DAY}, {'h', SECONDS_PER_HOUR}, {'m', SECONDS_PER_MINUTE}, {'s', 1},
    {'w', 7 * SECONDS_PER_DAY},
};

static bool take_field(struct bytes *digits, size_t width, uint64_t maximum, int *field)
{
    uint64_t value;

    if (digits->size < width || !bytes_to_unsigned(bytes_take(*digits, width), maximum, &value))
        return false;
    *digits = bytes_skip(*digits, width);
    *field = (int)value;
    return true;
}

bool timestamp_from_digits(struct bytes digits, int64_t *time)
{
    struct tm fields = {0};
    int year;
    int month;
    int day;

    if (digits.size != DIGIT_COUNT || !take_field(&digits, 4, 9999, &year) || !take_field(&digits, 2, 12, &month) ||
        !take_field(&digits, 2, 31, &day) || !take_field(&digits, 2, 23, &fields.tm_hour) ||
        !take_field(&digits, 2, 59, &fields.tm_min) || !take_field(&digits, 2, 59, &fields.tm_sec))
        return false;
    fields.tm_year = year - 1900;
    fields.tm_mon = month - 1;
    fields.tm_mday = day;
    *time = timegm(&fields);
    return fields.tm_mon == month - 1 && fields.tm_mday == day; /* timegm moves a day that does not exist */
}

/* Matches a pattern in which '9' is any digit, and collects the digits. */
static bool take_pattern(const char **text, const char *pattern, char *digits)
{
    for (; *pattern != '\0'; pattern++, (*text)++) {
        if (*pattern == '9' ? !isdigit((unsigned char)**text) : **text != *pattern)
            return false;
        if (*pattern == '9')
            *digits++ = **text;
    }
    return true;
}

static bool parse_offset(const char *text, int64_t *offset)
{
    char digits[] = "19700101hhmm00";
    const char *rest = text + 1;

    *offset = 0;
    if (strcmp(text, "Z") == 0 || strcmp(text, "z") == 0)
        return true;
    if ((*text != '+' && *text != '-') || !take_pattern(&rest, "99:99", digits + 8) || *rest != '\0' ||
        !timestamp_from_digits(bytes_of(digits), offset))
        return false;
    *offset = *text == '-' ? -*offset : *offset;
    return true;
}

static bool parse_rfc3339(const char *text, int64_t *time)
{
    char digits[] = "YYYYMMDD000000";
    int64_t offset = 0;

    if (!take_pattern(&text, "9999-99-99", digits))
        return false;
    if (*text != '\0') {
        if (strchr("Tt ", *text++) == NULL || !take_pattern(&text, "99:99:99", digits + 8))
            return false;
        if (text[0] == '.' && isdigit((unsigned char)text[1]))
            text += 1 + strspn(text + 1, "0123456789");
        if (!parse_offset(text, &offset))
            return false;
    }
    if (!timestamp_from_digits(bytes_of(digits), time))
        return false;
    *time -= offset;
    return *time >= FIRST_SECOND_OF_YEAR_0 && *time <= TIMESTAMP_LAST;
}

static bool is_compact_date(const char *text)
{
    char digits[] = "YYYYMMDD000000";
    int64_t time;

    return *text == '2' && take_pattern(&text, "99999999", digits) && *text == '\0' &&
           timestamp_from_digits(bytes_of(digits), &time);
}

bool timestamp_parse(const char *text, int64_t *time, struct error *error)
{
    uint64_t seconds;

    if (is_compact_date(text))
        return fail(error, REASON_INPUT_INVALID, "\"%s\" could be a date or Unix seconds in 1970; write %.4s-%.2s-%.2s",
                    text, text, text + 4, text + 6);
    if (bytes_to_unsigned(bytes_of(text), TIMESTAMP_LAST, &seconds)) {
        *time = (int64_t)seconds;
        return true;
    }
    return parse_rfc3339(text, time) ||
           fail(error, REASON_INPUT_INVALID,
                "\"%s\" is not a time; write 2026-06-01T12:00:00Z (with its zone), 2026-06-01 or Unix seconds", text);
}

const char *timestamp_format(int64_t time, char out[TIMESTAMP_TEXT_SIZE])
{
    time_t seconds = time;
    struct tm fields;

    if (time < FIRST_SECOND_OF_YEAR_0 || time > TIMESTAMP_LAST || gmtime_r(&seconds, &fields) == NULL) {
        snprintf(out, TIMESTAMP_TEXT_SIZE, "%" PRId64, time);
        return out;
    }

    int year_size = snprintf(out, TIMESTAMP_TEXT_SIZE, "%04d", fields.tm_year + 1900); /* %Y does not pad */
    strftime(out + year_size, TIMESTAMP_TEXT_SIZE - (size_t)year_size, "-%m-%dT%H:%M:%SZ", &fields);
    return out;
}

bool duration_parse(const char *text, int64_t *seconds, struct error *error)
{
    size_t length = strlen(text);

    for (size_t i = 0; length > 0 && i < COUNT_OF(units); i++) {
        uint64_t most = (uint64_t)(1000 * SECONDS_PER_YEAR / units[i].seconds);
        uint64_t count;
        if (text[length - 1] == units[i].letter &&
            bytes_to_unsigned(bytes_take(bytes_of(text), length - 1), most, &count) && count > 0) {
            *seconds = (int64_t)count * units[i].seconds;
            return true;
        }
    }
    return fail(error, REASON_INPUT_INVALID,
                "\"%s\" is not a duration; write a positive whole number and s, m (minutes), h, d, w or y, as in 30d "
                "or 12h, up to 1000y",
                text);
}

const char *duration_format(int64_t seconds, char out[TIMESTAMP_TEXT_SIZE])
{
    size_t i = 0;

    while (seconds % units[i].seconds != 0 || (seconds == 0 && units[i].seconds != 1))
        i++;
    snprintf(out, TIMESTAMP_TEXT_SIZE, "%" PRId64 "%c", seconds / units[i].seconds, units[i].letter);
    return out;
}
