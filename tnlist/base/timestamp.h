/* Times, as seconds since 1970 in UTC, and durations. Nothing here reads the clock. */
#pragma once

#include "tnlist/base/bytes.h"
#include "tnlist/base/error.h"

#define SECONDS_PER_MINUTE INT64_C(60)
#define SECONDS_PER_HOUR (60 * SECONDS_PER_MINUTE)
#define SECONDS_PER_DAY (24 * SECONDS_PER_HOUR)
#define SECONDS_PER_YEAR (365 * SECONDS_PER_DAY)
#define TIMESTAMP_LAST INT64_C(253402300799) /* the last second of the year 9999 */
#define TIMESTAMP_TEXT_SIZE 32

/* Reads YYYYMMDDhhmmss. False unless the calendar has that moment. */
MUST_CHECK bool timestamp_from_digits(struct bytes digits, int64_t *time);

/* Reads RFC 3339, a date alone (its first second in UTC) or Unix seconds. */
MUST_CHECK bool timestamp_parse(const char *text, int64_t *time, struct error *error);

/* RFC 3339 in UTC, or Unix seconds outside the years that it has. Returns `out`. */
const char *timestamp_format(int64_t time, char out[TIMESTAMP_TEXT_SIZE]);

/* Reads a positive number and a unit: 90s, 15m, 12h, 30d, 2w or 10y, a year being 365 days. */
MUST_CHECK bool duration_parse(const char *text, int64_t *seconds, struct error *error);

/* In the largest unit that is exact. Returns `out`. */
const char *duration_format(int64_t seconds, char out[TIMESTAMP_TEXT_SIZE]);
